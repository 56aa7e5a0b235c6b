from django.urls import path, re_path

from auctions import api
from auctions.statement.api import Statement
from auctions.statement.compensation import compensation_page
from auctions.statement.views import statement
from auctions.views import bids, feeds, market, public, requests, verification

app_name = "auctions"
urlpatterns = [
    path("", market.overview, name="list"),
    path("auctions/", market.auction_list, name="all"),
    path("bids/", market.own_bids, name="own_bids"),
    path("auctions/feed.atom", feeds.atom, name="atom"),
    path("auctions/calendar.ics", feeds.calendar, name="calendar"),
    path("auctions/new/", requests.request_auction, name="request"),
    path("auctions/settings/", requests.edit_settings, name="settings"),
    path("auctions/<int:pk>/", public.auction_detail, name="detail"),
    path("auctions/<int:pk>/progress/", public.progress, name="progress"),
    path("auctions/<int:pk>/result/", public.download_result, name="download"),
    path("auctions/<int:pk>/check/", verification.check_result, name="check"),
    path("auctions/<int:pk>/copy/", requests.request_auction, name="copy"),
    path("auctions/<int:pk>/amend/", requests.request_auction, {"amends": True}, name="amend"),
    path("auctions/<int:pk>/cancel/", requests.cancel, name="cancel"),
    path("auctions/<int:pk>/bid/", bids.place_bid, name="bid"),
    path("auctions/<int:pk>/bid-value/", bids.bid_value, name="bid_value"),
    path("auctions/bids/<int:pk>/withdraw/", bids.withdraw_bid, name="withdraw"),
    path("statement/", statement, name="statement"),
    path("statement/trades/", statement, {"itemised": True}, name="statement_trades"),
    path("statement/compensation/", compensation_page, name="statement_compensation"),
    path("api/v1/statement/", Statement.as_view(), name="api_statement"),
    path("api/v1/auctions/", api.Auctions.as_view(), name="api_list"),
    path("api/v1/auctions/<int:pk>/", api.AuctionDetail.as_view(), name="api_detail"),
    path("api/v1/auctions/<int:pk>/bids/", api.Bids.as_view(), name="api_bids"),
    # A reference may hold slashes.
    re_path(
        r"^api/v1/auctions/(?P<pk>[0-9]{1,18})/bids/(?P<reference>[^\x00]+)/$",
        api.OwnBid.as_view(),
        name="api_bid",
    ),
]
