from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_field
from rest_framework import exceptions, generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.formats import AmountField, ModelSerializer, validated
from auctions.bidding import by_reference
from auctions.disclosure import bids_shown_to
from auctions.filters import ApiAuctionFilter
from auctions.models import Allocation, Auction, Bid, Round
from edigas.values import plain, xml_safe
from exchange import reception
from registry.actors import PARTICIPANTS, Audience
from registry.api.access import actor_of
from registry.validation import own_or_eic_code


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
    reference = serializers.CharField(source="bidder_reference", help_text="For PUT and DELETE.")
    booking_reference = serializers.CharField()
    allocation = AllocationSerializer(allow_null=True)

    class Meta:
        model = Bid
        fields = [
            "id", "shipper", "identification", "version", "bidder_reference", "booking_reference",
            "received_at", "quantity", "minimum", "price", "allocation", "reference", "account",
        ]  # fmt: skip


def _fit_for_xml(text: str) -> None:
    if not text.isprintable() or xml_safe(text) != text:
        raise serializers.ValidationError("Give one line of ordinary characters.")


class BidTermsSerializer(serializers.Serializer):
    reference = serializers.CharField(required=False, help_text="If given, the one in the path.")
    quantity = AmountField(help_text="In the auction's unit.")
    price = AmountField(
        required=False,
        allow_null=True,
        help_text="Without it, the posted price or that of a clock's round.",
    )
    minimum = AmountField(required=False, allow_null=True, help_text="Sell this much, or nothing.")
    account = serializers.CharField(
        required=False,
        allow_null=True,
        allow_blank=True,
        validators=[_fit_for_xml],
        help_text="The account to sell from.",
    )

    def validate_account(self, text: str | None) -> str:
        try:
            return own_or_eic_code(text).code if text else ""
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


class NewBidSerializer(BidTermsSerializer):
    reference = serializers.CharField(
        max_length=35, validators=[_fit_for_xml], help_text="Your own, once in each auction."
    )


class Bids(generics.ListAPIView):
    """A shipper's own bids or, once there is a result, all of them for the TSO."""

    audiences = PARTICIPANTS
    writers = (Audience.SHIPPER,)
    serializer_class = BidSerializer

    def get_queryset(self) -> Any:
        actor, auction = actor_of(self.request), _visible(self.request, self.kwargs["pk"])
        bids = bids_shown_to(actor, auction)
        # A TSO's program may take the first bid that it sees here for a sign of the result.
        return bids if actor.is_shipper or auction.has_result else bids.none()

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        reception.step_aside()
        return super().list(request, *args, **kwargs)

    @extend_schema(
        description="Place a bid. Safe to repeat.",
        request=NewBidSerializer,
        responses={201: BidSerializer, 200: OpenApiResponse(BidSerializer, "An exact repeat")},
    )
    def post(self, request: Request, pk: int) -> Response:
        auction, terms = _visible(request, pk), validated(NewBidSerializer, request.data)
        bid, is_new = by_reference.place(
            auction=auction,
            reference=terms.pop("reference"),
            terms=by_reference.Terms(**terms),
            actor=actor_of(request),
            now=reception.received_at(request),
        )
        answer = status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        return Response(BidSerializer(bid).data, answer)


class OwnBid(APIView):
    audiences = (Audience.SHIPPER,)
    queryset = Auction.objects.none()  # Tells the API's description the type of its id.

    @extend_schema(request=BidTermsSerializer, responses=BidSerializer)
    def put(self, request: Request, pk: int, reference: str) -> Response:
        """Replace all of a bid's terms. Safe to repeat."""
        bid, terms = _own_bid(request, pk, reference), validated(BidTermsSerializer, request.data)
        if terms.pop("reference", reference) != reference:
            raise exceptions.ValidationError({"reference": "A bid's reference cannot change."})
        changed = by_reference.change(
            bid=bid,
            terms=by_reference.Terms(**terms),
            actor=actor_of(request),
            now=reception.received_at(request),
        )
        return Response(BidSerializer(changed).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int, reference: str) -> Response:
        """Withdraw a bid. Safe to repeat."""
        bid, now = _own_bid(request, pk, reference), reception.received_at(request)
        by_reference.withdraw(bid=bid, actor=actor_of(request), now=now)
        return Response(status=status.HTTP_204_NO_CONTENT)


def _visible(request: Request, pk: int) -> Auction:
    return get_object_or_404(Auction.objects.visible_to(actor_of(request)), pk=pk)


def _own_bid(request: Request, pk: int, reference: str) -> Bid:
    if bid := by_reference.find(_visible(request, pk), reference, actor_of(request)):
        return bid
    raise exceptions.NotFound("You have no bid with this reference in this auction.")
