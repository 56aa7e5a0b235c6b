from django.urls import path

from positions.api import holdings, positions, reports
from positions.views import lists
from positions.views.positions import position_page
from positions.views.register import register_page

app_name = "positions"
urlpatterns = [
    path("holdings/", lists.holding_list, name="holdings"),
    path("holdings/positions/", position_page, name="positions"),
    path("holdings/loads/", lists.load_list, name="loads"),
    path("nominations/", lists.nomination_list, name="nominations"),
    path("tariffs/", lists.tariff_list, name="tariffs"),
    path("interruptions/", register_page, name="register"),
    path("api/v1/holdings/", holdings.HoldingList.as_view(), name="api_holdings"),
    path("api/v1/holdings/positions/", positions.PositionList.as_view(), name="api_positions"),
    path("api/v1/holdings/sold-back/", holdings.SoldBackList.as_view(), name="api_sold_back"),
    path("api/v1/nominations/", holdings.NominationLoad.as_view(), name="api_nominations"),
    path("api/v1/tariffs/", holdings.TariffLoad.as_view(), name="api_tariffs"),
    path("api/v1/interruptions/", reports.Interruptions.as_view(), name="api_interruptions"),
    path("api/v1/compensation/", reports.Compensations.as_view(), name="api_compensation"),
]
