from allauth.account import urls as account_urls
from django.urls import URLPattern, include, path
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

from capacity_platform import dashboards, period_echo

# People are invited by an operator, so there is no signing up and no changing one's address.
_ACCOUNT_PAGES = {
    "account_login",
    "account_logout",
    "account_inactive",
    "account_reauthenticate",
    "account_change_password",
    "account_set_password",
    "account_reset_password",
    "account_reset_password_done",
    "account_reset_password_from_key",
    "account_reset_password_from_key_done",
}
_account_patterns: list[URLPattern] = [
    pattern for pattern in account_urls.urlpatterns if pattern.name in _ACCOUNT_PAGES
]

urlpatterns = [
    path("", include("exchange.urls")),  # First, since documents are most of the traffic.
    path("home/", dashboards.home, name="home"),
    path("period/", period_echo.echo, name="period_echo"),
    path("", include("auctions.urls")),
    path("", include("credit.urls")),
    path("", include("curtailment.urls")),
    path("", include("congestion.urls")),
    path("", include("outages.urls")),
    path("", include("companies.urls")),
    path("", include("positions.urls")),
    path("", include("registry.urls")),
    path("accounts/", include(_account_patterns)),
    path("accounts/2fa/", include("allauth.mfa.urls")),
    path("api/v1/schema/", SpectacularJSONAPIView.as_view(), name="api_schema"),
    path(
        "api/docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api_schema", template_name="api_docs.html"),
        name="api_docs",
    ),
]

handler400 = "capacity_platform.errors.bad_request"
handler403 = "capacity_platform.errors.forbidden"
handler404 = "capacity_platform.errors.not_found"
handler500 = "capacity_platform.errors.server_error"
