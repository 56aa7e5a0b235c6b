from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers

from api.formats import AmountField
from api.ranges import GasDaysSerializer, gas_days_asked
from auctions.models import Allocation
from auctions.statement.trades import trades_of
from edigas.codes import Unit
from registry.actors import PARTICIPANTS
from registry.api.access import actor_of


class TradeSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="pk", help_text="The bid's.")
    auction = serializers.IntegerField(source="bid.auction_id")
    booking_reference = serializers.CharField(source="bid.booking_reference")
    contract_reference = serializers.CharField(source="bid.auction.contract_reference")
    bid = serializers.CharField(source="bid.identification")
    bidder_reference = serializers.CharField(source="bid.own_reference")
    tso = serializers.CharField(source="bid.auction.tso.eic")
    shipper = serializers.CharField(source="bid.shipper.eic")
    point = serializers.CharField(source="bid.auction.point.code")
    start = serializers.DateTimeField(source="bid.auction.start")
    end = serializers.DateTimeField(source="bid.auction.end")
    quantity = AmountField()
    unit = serializers.ChoiceField(Unit.choices(), source="bid.auction.unit")
    price = AmountField(
        source="bid.auction.clearing_price", help_text="Per `price_unit`, for the whole period."
    )
    price_unit = serializers.ChoiceField(Unit.choices(), source="bid.auction.price_unit")
    currency = serializers.CharField(source="bid.auction.currency")
    direction = serializers.CharField(source="bid.auction.direction")
    account = serializers.CharField(source="bid.account", allow_blank=True)
    gas_day = serializers.DateField(source="bid.auction.first_gas_day")
    amount = serializers.SerializerMethodField(help_text="Rounded half up to the cent.")

    @extend_schema_field(AmountField)
    def get_amount(self, trade: Allocation) -> str:
        return f"{trade.owed:f}"


@extend_schema(parameters=[GasDaysSerializer])
class Statement(generics.ListAPIView):
    """The caller's trades whose product starts in the period, with what is owed for each."""

    audiences = PARTICIPANTS
    serializer_class = TradeSerializer

    def get_queryset(self) -> QuerySet:
        return trades_of(actor_of(self.request), gas_days_asked(self.request))
