from django.urls import path

from companies.models import ConnectionRequest
from companies.views import admissions, approvals, colleagues, connections, profile

Kind = ConnectionRequest.Kind

app_name = "companies"

urlpatterns = [
    path("company/", profile.overview, name="overview"),
    path("company/contacts/", profile.edit_contacts, name="contacts"),
    path("company/history/", profile.history, name="history"),
    path("company/people/", colleagues.colleague_list, name="colleagues"),
    path("company/people/invite/", colleagues.invite, name="invite"),
    path("company/people/<int:pk>/", colleagues.change_access, name="colleague"),
    path("company/people/<int:pk>/invite/", colleagues.invite_again, name="invite_again"),
    path("company/people/<int:pk>/remove/", colleagues.remove, name="remove"),
    path("company/tokens/", connections.token_list, name="tokens"),
    path("company/connection/", connections.connection, name="connection"),
    path("company/connection/edigas/", connections.choose_edigas_version, name="edigas"),
    path("company/connection/push/", connections.ask, {"kind": Kind.PUSH}, name="ask_push"),
    path("company/connection/as4/", connections.ask, {"kind": Kind.AS4}, name="ask_as4"),
    path("company/connection/test/", connections.test_connection, name="test_connection"),
    path("company/connection/push/stop/", connections.stop_pushes, name="stop_pushes"),
    path("company/connection/<int:pk>/withdraw/", connections.withdraw, name="withdraw"),
    path("company/agreements/<int:pk>/use/", connections.switch_agreement, name="switch_agreement"),
    path(
        "company/agreements/<int:pk>/retire/", connections.retire_agreement, name="retire_agreement"
    ),
    path("company/market/", admissions.market, name="market"),
    path("e-mails/", profile.choose_emails, name="emails"),
    path("approvals/", approvals.approval_list, name="approvals"),
    path("approvals/<int:pk>/approve/", approvals.approve, name="approve"),
    path("approvals/<int:pk>/decline/", approvals.decline, name="decline"),
]
