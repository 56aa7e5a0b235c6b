from django.urls import path, re_path

from credit import api
from credit.views import limits, positions, uses

app_name = "credit"
urlpatterns = [
    path("credit/", positions.overview, name="overview"),
    path("credit/<int:tso>/<int:shipper>/", positions.account, name="account"),
    path("credit/limits/new/", limits.edit_limit, name="add_limit"),
    path("credit/limits/<int:pk>/", limits.edit_limit, name="edit_limit"),
    path("credit/limits/upload/", limits.upload_limits, name="upload"),
    path("credit/uses/", uses.list_uses, name="uses"),
    path("credit/uses/new/", uses.record_use, name="record_use"),
    path("credit/uses/upload/", uses.upload_uses, name="upload_uses"),
    path("credit/uses/<int:pk>/", uses.show_use, name="use"),
    path("credit/uses/<int:pk>/change/", uses.change_use, name="change_use"),
    path("credit/uses/<int:pk>/release/", uses.release_use, name="release_use"),
    path("credit/check/", uses.check_fit, name="check"),
    path("credit/report/", limits.request_report, name="report"),
    path("credit/settings/", limits.edit_settings, name="settings"),
    path("api/v1/credit/uses/", api.Uses.as_view(), name="api_uses"),
    # A reference may hold slashes, but no database can look up a NUL.
    re_path(r"^api/v1/credit/uses/(?P<reference>[^\x00]+)/$", api.OneUse.as_view(), name="api_use"),
    path("api/v1/credit/reports/", api.Reports.as_view(), name="api_reports"),
    path("api/v1/credit/positions/", api.Positions.as_view(), name="api_positions"),
    path("api/v1/credit/limits/", api.Limits.as_view(), name="api_limits"),
    path("api/v1/credit/ledger/", api.Ledger.as_view(), name="api_ledger"),
    path("api/v1/credit/warnings/", api.Warnings.as_view(), name="api_warnings"),
]
