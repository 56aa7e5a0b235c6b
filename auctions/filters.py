import django_filters

from auctions.models import Auction
from edigas.codes import Mechanism
from registry.filters import GasDayFilter, SearchFilter


class AuctionFilter(django_filters.FilterSet):
    search = SearchFilter(
        "contract_reference", "point__name", "point__code", "tso__name", "tso__eic",
        label="Point, TSO or reference",
    )  # fmt: skip
    state = django_filters.ChoiceFilter(label="State", choices=Auction.State.choices)
    mechanism = django_filters.ChoiceFilter(label="Mechanism", choices=Mechanism.choices())
    gas_day = GasDayFilter(label="Gas day")


class ApiAuctionFilter(AuctionFilter):
    contract_reference = django_filters.CharFilter()
