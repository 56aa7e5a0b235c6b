from django.urls import path

from exchange import api
from exchange.views import messages, operations

app_name = "exchange"

urlpatterns = [
    path("api/v1/documents/", api.Documents.as_view(), name="api_documents"),
    path("mailbox/", messages.mailbox, name="mailbox"),
    path("messages/", messages.message_list, name="messages"),
    path("messages/upload/", messages.upload, name="upload"),
    path("messages/<int:pk>/", messages.message_detail, name="message"),
    path("messages/<int:pk>/download/", messages.download_message, name="download"),
    path("messages/<int:pk>/retry/", operations.retry_message, name="retry"),
    path("deliveries/", operations.delivery_list, name="deliveries"),
    path("deliveries/retry/", operations.retry_all, name="retry_all"),
    path("participants/<int:pk>/test-endpoint/", operations.test_endpoint, name="test_endpoint"),
    path("alerts/<int:pk>/dismiss/", operations.dismiss_alerts, name="dismiss_alerts"),
    path("api/v1/mailbox/", api.Mailbox.as_view(), name="api_mailbox"),
    path("api/v1/mailbox/<int:pk>/document/", api.MailboxDocument.as_view(), name="api_document"),
]
