from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.formats import AmountField, GasDayField, validated
from edigas.codes import Unit
from edigas.faults import quoted
from edigas.gas_days import gas_day, gas_day_of
from registry.actors import PARTICIPANTS
from registry.api.access import actor_of
from registry.holdings import listing
from registry.models import Point


class HoldingPositionQuerySerializer(serializers.Serializer):
    point = serializers.CharField(help_text="Its code.")
    gas_day = GasDayField(required=False, help_text="Today's by default.")
    unit = serializers.ChoiceField(list(Unit), default=Unit.KWH_PER_HOUR)


class HoldingPositionSerializer(serializers.Serializer):
    tso = serializers.CharField(source="point.tso.eic")
    shipper = serializers.CharField(source="shipper.eic")
    account = serializers.CharField()
    direction = serializers.CharField()
    start = serializers.DateTimeField(source="period.start")
    end = serializers.DateTimeField(source="period.end")
    unit = serializers.CharField()
    booked = AmountField(source="figures.booked")
    sold_back = AmountField(source="figures.sold_back")
    held = AmountField(source="figures.held")
    usable = AmountField(source="figures.usable")


class HoldingPositionsSerializer(serializers.Serializer):
    results = HoldingPositionSerializer(many=True)
    next = serializers.URLField(allow_null=True, help_text="Always null: one page has all rows.")


class PositionList(APIView):
    """What is booked, sold back, held and usable: a TSO's accounts at a point, a shipper's own."""

    audiences = PARTICIPANTS

    @extend_schema(
        parameters=[HoldingPositionQuerySerializer], responses=HoldingPositionsSerializer
    )
    def get(self, request: Request) -> Response:
        actor, asked = (
            actor_of(request),
            validated(HoldingPositionQuerySerializer, request.query_params),
        )
        # A shipper gets both sides of a point that two TSOs know by one code.
        own: dict[str, Any] = {"tso": actor.party} if actor.is_tso else {}
        points = Point.objects.filter(code=asked["point"], **own).select_related("tso")
        if not points:
            raise exceptions.NotFound(f"{quoted(asked['point'])} is no point that you can see.")
        period = gas_day(asked.get("gas_day") or gas_day_of(timezone.now()))
        shipper = actor.party if actor.is_shipper else None
        rows = [
            row
            for point in points.order_by("id")
            for view in listing.views_of(point, period, Unit(asked["unit"]), shipper=shipper)
            for row in view.rows()
        ]
        return Response(HoldingPositionsSerializer({"results": rows, "next": None}).data)
