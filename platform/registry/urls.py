from django.urls import path

from registry.api import points
from registry.imports import KINDS
from registry.views import imports, network, participants, people

app_name = "registry"

urlpatterns = [
    path("participants/", participants.participant_list, name="participants"),
    path("participants/new/", participants.edit_participant, name="add_participant"),
    path("participants/<int:pk>/", participants.participant_detail, name="participant"),
    path("participants/<int:pk>/edit/", participants.edit_participant, name="edit_participant"),
    path(
        "participants/<int:pk>/suspend/",
        participants.set_suspended,
        {"suspended": True},
        name="suspend",
    ),
    path(
        "participants/<int:pk>/reinstate/",
        participants.set_suspended,
        {"suspended": False},
        name="reinstate",
    ),
    path("participants/<int:pk>/secret/", participants.rotate_secret, name="rotate_secret"),
    path("participants/<int:pk>/tokens/new/", participants.issue_token, name="issue_token"),
    path("tokens/<int:pk>/revoke/", participants.revoke_token, name="revoke_token"),
    path("points/", network.point_list, name="points"),
    path("points/new/", network.edit_point, name="add_point"),
    path("points/<int:pk>/", network.edit_point, name="edit_point"),
    path("points/<int:pk>/technical/", network.edit_technical_data, name="edit_technical_data"),
    path("exchange-rates/", network.exchange_rates, name="rates"),
    *(
        path(f"{kind}/import/", imports.import_registry, {"kind": kind}, name=f"import_{kind}")
        for kind in KINDS
    ),
    path("uploads/progress/", imports.load_progress, name="load_progress"),
    path("people/", people.user_list, name="users"),
    path("people/invite/", people.invite, name="invite"),
    path("people/<int:pk>/", people.edit_user, name="user"),
    path("people/<int:pk>/password-link/", people.send_password_link, name="password_link"),
    path("people/<int:pk>/second-factor/", people.reset_second_factor, name="reset_second_factor"),
    path("memberships/<int:pk>/end/", people.end_membership, name="end_membership"),
    path("security/", people.security_policy, name="security"),
    path("operator/contact/", people.edit_operator_contact, name="operator_contact"),
    path("audit/", people.audit_trail, name="audit"),
    path("act-as/", people.switch_capacity, name="switch_capacity"),
    path("api/v1/points/", points.PointList.as_view(), name="api_points"),
    path("api/v1/points/<int:pk>/", points.PointDetail.as_view(), name="api_point"),
]
