from datetime import timedelta
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.formats import AmountField, GasDayField, MomentField, validated
from api.paging import link_after
from edigas.codes import Unit
from edigas.faults import quoted
from edigas.gas_days import gas_day_of, gas_day_start
from edigas.intervals import Interval
from positions import listing
from registry.actors import PARTICIPANTS, Actor
from registry.api.access import actor_of
from registry.models import Point

_MOST_DAYS = 366
_ROWS_A_PAGE = 1000


class HoldingPositionQuerySerializer(serializers.Serializer):
    point = serializers.CharField(required=False, help_text="Its code. By default, all of yours.")
    gas_day = GasDayField(required=False, help_text="The first. Today's by default.")
    until = GasDayField(required=False, help_text="The gas day after the last.")
    known_at = MomentField(required=False, help_text="As the book stood at this moment.")
    unit = serializers.ChoiceField(list(Unit), default=Unit.KWH_PER_HOUR)
    after = serializers.IntegerField(
        default=0, min_value=0, max_value=10**18, help_text="From `next`."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        first = attrs.setdefault("gas_day", gas_day_of(timezone.now()))
        until = attrs.setdefault("until", first + timedelta(days=1))
        if not 0 < (until - first).days <= _MOST_DAYS:
            message = f"Give a gas day from 1 to {_MOST_DAYS} days after `gas_day`."
            raise serializers.ValidationError({"until": message})
        return attrs


class HoldingPositionSerializer(serializers.Serializer):
    tso = serializers.CharField(source="point.tso.eic")
    point = serializers.CharField(source="point.code")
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
    nominated = AmountField(source="figures.nominated", allow_null=True)


class HoldingPositionsSerializer(serializers.Serializer):
    results = HoldingPositionSerializer(many=True)
    next = serializers.URLField(allow_null=True, help_text="Always null where `point` is given.")


class PositionList(APIView):
    """What is booked, sold back, held, usable and nominated: a TSO's accounts, a shipper's own."""

    audiences = PARTICIPANTS

    @extend_schema(
        parameters=[HoldingPositionQuerySerializer], responses=HoldingPositionsSerializer
    )
    def get(self, request: Request) -> Response:
        actor = actor_of(request)
        asked = validated(HoldingPositionQuerySerializer, request.query_params)
        period = Interval(gas_day_start(asked["gas_day"]), gas_day_start(asked["until"]))
        shipper, unit = actor.party if actor.is_shipper else None, Unit(asked["unit"])
        rows: list[listing.Row] = []
        link = None
        for point in _points(actor, asked.get("point"), asked["after"]):
            # A page ends between two points.
            if len(rows) >= _ROWS_A_PAGE and "point" not in asked:
                link = link_after(request, rows[-1].point.pk)
                break
            excerpts = listing.excerpts_of(
                point, period, unit, shipper=shipper, known_at=asked.get("known_at")
            )
            rows += (row for excerpt in excerpts for row in excerpt.rows())
        return Response(HoldingPositionsSerializer({"results": rows, "next": link}).data)


def _points(actor: Actor, code: str | None, after: int) -> list[Point]:
    if code is None:
        return list(listing.points_of(actor).filter(pk__gt=after).order_by("id"))
    # A shipper gets both sides of a point that two TSOs know by one code.
    points = Point.objects.filter(code=code).select_related("tso").order_by("id")
    if found := list(points.filter(tso=actor.party) if actor.is_tso else points):
        return found
    raise exceptions.NotFound(f"{quoted(code)} is no point that you can see.")
