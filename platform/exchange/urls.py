from django.urls import path

from exchange import api
from exchange.views import agreements, as4, messages, operations

app_name = "exchange"

urlpatterns = [
    path("api/v1/documents/", api.Documents.as_view(), name="api_documents"),
    path("as4/", as4.endpoint, name="as4"),
    path("mailbox/", messages.mailbox, name="mailbox"),
    path("messages/", messages.message_list, name="messages"),
    path("messages/upload/", messages.upload, name="upload"),
    path("messages/<int:pk>/", messages.message_detail, name="message"),
    path("messages/<int:pk>/download/", messages.download_message, name="download"),
    path("messages/<int:pk>/retry/", operations.retry_message, name="retry"),
    path("messages/as4/<int:pk>/<str:name>", as4.download_evidence, name="evidence"),
    path("deliveries/", operations.delivery_list, name="deliveries"),
    path("deliveries/retry/", operations.retry_all, name="retry_all"),
    path("deliveries/clear/", operations.clear_all, name="clear_all"),
    path("deliveries/<int:pk>/clear/", operations.clear_delivery, name="clear"),
    path("participants/<int:pk>/test-endpoint/", operations.test_endpoint, name="test_endpoint"),
    path("alerts/<int:pk>/dismiss/", operations.dismiss_alerts, name="dismiss_alerts"),
    path("agreements/", agreements.agreement_list, name="agreements"),
    path("agreements/add/", agreements.add_agreement, name="add_agreement"),
    path("agreements/sheet/", agreements.platform_sheet, name="platform_sheet"),
    path("agreements/keys/<slug:fingerprint>/", agreements.own_certificate, name="own_certificate"),
    path("agreements/<int:pk>/", agreements.agreement_detail, name="agreement"),
    path("agreements/<int:pk>/edit/", agreements.edit_agreement, name="edit_agreement"),
    path("agreements/<int:pk>/sheet/", agreements.agreement_sheet, name="agreement_sheet"),
    path("agreements/<int:pk>/ping/", agreements.ping, name="ping"),
    path("agreements/<int:pk>/use/", agreements.use, name="use_agreement"),
    path("agreements/<int:pk>/retire/", agreements.retire, name="retire_agreement"),
    path("api/v1/mailbox/", api.Mailbox.as_view(), name="api_mailbox"),
    path("api/v1/mailbox/<int:pk>/document/", api.MailboxDocument.as_view(), name="api_document"),
]
