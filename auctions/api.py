from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema_field
from rest_framework import generics, serializers

from api.formats import AmountField, ModelSerializer
from auctions.disclosure import bids_shown_to
from auctions.filters import ApiAuctionFilter
from auctions.models import Allocation, Auction, Bid, Round
from edigas.values import plain
from registry.actors import PARTICIPANTS, Audience
from registry.api.access import actor_of


class AuctionSerializer(ModelSerializer):
    tso = serializers.CharField(source="tso.eic")
    point = serializers.CharField(source="point.code")
    point_name = serializers.CharField(source="point.name")
    opens_at = serializers.DateTimeField()
    price = AmountField(
        source="published_price", allow_null=True, help_text="The start or posted price."
    )
    cap = serializers.SerializerMethodField(help_text="Null where the TSO keeps it private.")

    class Meta:
        model = Auction
        fields = [
            "id", "contract_reference", "state", "tso", "mechanism", "point", "point_name",
            "direction", "availability", "start", "end", "quantity", "unit", "currency",
            "price_unit", "exchange_rate", "price", "cap", "published_at", "opens_at", "ends_at",
            "round_minutes", "large_step", "small_step", "security_percent", "security_framework",
            "bought", "clearing_price", "finished_at", "cancellation_reason",
        ]  # fmt: skip

    @extend_schema_field(AmountField(allow_null=True))
    def get_cap(self, auction: Auction) -> str | None:
        cap = auction.cap_shown_to(actor_of(self.context["request"]))
        return None if cap is None else plain(cap)


class RoundSerializer(ModelSerializer):
    class Meta:
        model = Round
        fields = ["number", "price", "supply", "closed_at"]


class AuctionDetailSerializer(AuctionSerializer):
    rounds = RoundSerializer(many=True)
    shortfall = AmountField()
    cost = AmountField()
    invited = serializers.SerializerMethodField(help_text="Null for all but the auction's TSO.")

    class Meta(AuctionSerializer.Meta):
        fields = [
            *AuctionSerializer.Meta.fields, "round_number", "round_price", "round_ends_at",
            "rounds", "shortfall", "cost", "invited",
        ]  # fmt: skip

    def get_invited(self, auction: Auction) -> list[str] | None:
        if not auction.is_run_by(actor_of(self.context["request"])):
            return None
        return [shipper.eic for shipper in auction.invited.all()]


class Auctions(generics.ListAPIView):
    """Published auctions. No token is needed; a TSO's token adds its scheduled ones."""

    audiences = (Audience.ANYONE,)
    serializer_class = AuctionSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = ApiAuctionFilter

    def get_queryset(self) -> QuerySet:
        return Auction.objects.visible_to(actor_of(self.request)).for_listing()


class AuctionDetail(generics.RetrieveAPIView):
    """One auction, with its rounds and the totals of its result."""

    audiences = (Audience.ANYONE,)
    serializer_class = AuctionDetailSerializer

    def get_queryset(self) -> QuerySet:
        return Auction.objects.visible_to(actor_of(self.request))


class AllocationSerializer(ModelSerializer):
    explanation = serializers.CharField()
    payment = AmountField()

    class Meta:
        model = Allocation
        fields = ["quantity", "payment", "outcome", "shared_with", "explanation"]


class BidSerializer(ModelSerializer):
    shipper = serializers.CharField(source="shipper.eic")
    booking_reference = serializers.CharField()
    allocation = AllocationSerializer(allow_null=True)

    class Meta:
        model = Bid
        fields = [
            "id", "shipper", "identification", "version", "bidder_reference", "booking_reference",
            "received_at", "quantity", "minimum", "price", "allocation",
        ]  # fmt: skip


class Bids(generics.ListAPIView):
    """A shipper's own bids or, once there is a result, all of them for the TSO."""

    audiences = PARTICIPANTS
    serializer_class = BidSerializer

    def get_queryset(self) -> Any:
        actor = actor_of(self.request)
        auction = get_object_or_404(Auction.objects.visible_to(actor), pk=self.kwargs["pk"])
        bids = bids_shown_to(actor, auction)
        # A TSO's program may take the first bid that it sees here for a sign of the result.
        return bids if actor.is_shipper or auction.has_result else bids.none()
