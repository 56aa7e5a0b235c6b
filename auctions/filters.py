from datetime import date

import django_filters
from django.db.models import QuerySet

from auctions.models import Auction
from database.fields import overlapping
from edigas.codes import Mechanism
from edigas.gas_days import gas_day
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


class OwnBidFilter(django_filters.FilterSet):
    search = SearchFilter(
        "bidder_reference", "auction__contract_reference", "auction__point__name",
        "auction__point__code", "auction__tso__name",
        label="Point, TSO or reference",
    )  # fmt: skip
    gas_day = GasDayFilter(label="Gas day", method="for_gas_day")

    def for_gas_day(self, bids: QuerySet, name: str, day: date) -> QuerySet:
        return bids.filter(auction__in=Auction.objects.filter(overlapping(gas_day(day))))
