from typing import Any

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_field
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.errors import error_body
from api.formats import (
    AmountField,
    GasDayField,
    ModelSerializer,
    MomentField,
    validated,
)
from api.schema import ErrorSerializer
from credit import positions, reports, uses, warnings
from credit.models import FIGURES, CreditWarning, LedgerEntry, Limit, Use
from edigas.codes import CURRENCIES
from edigas.gas_days import gas_day_of
from edigas.values import plain
from exchange.api import MailboxEntrySerializer
from registry.actors import PARTICIPANTS, Audience
from registry.api.access import actor_of
from registry.api.fields import ShipperField

_UNTIL = "The day after its last. With none, it counts throughout the periods of its limits."


class PartiesSerializer(serializers.Serializer):
    tso = serializers.CharField(source="tso.eic", read_only=True)
    shipper = ShipperField()


class UseSerializer(PartiesSerializer):
    id = serializers.IntegerField(read_only=True)
    reference = serializers.CharField(max_length=100)
    framework = serializers.CharField(max_length=35)
    currency = serializers.ChoiceField(CURRENCIES)
    amount = AmountField()
    gas_day = GasDayField()
    until = GasDayField(required=False, allow_null=True, help_text=_UNTIL)
    origin = serializers.CharField(read_only=True)
    drawn_at = serializers.DateTimeField(read_only=True)
    released_at = serializers.DateTimeField(read_only=True, allow_null=True)


class OverLimitSerializer(ErrorSerializer):
    headroom = AmountField(help_text="The least that is left on any gas day that needs credit.")
    gas_day = GasDayField(help_text="The first that fails.")


def _over_limit(refusal: uses.OverLimit) -> Response:
    body = error_body("over_limit", str(refusal), refusal.faults)
    figures = {"headroom": plain(refusal.headroom), "gas_day": str(refusal.shortfall.gas_day)}
    return Response(body | figures, status.HTTP_409_CONFLICT)


class Uses(generics.ListAPIView):
    """Credit drawn through the platform."""

    audiences = PARTICIPANTS
    writers = (Audience.TSO,)
    serializer_class = UseSerializer

    def get_queryset(self) -> QuerySet:
        return positions.uses_of(actor_of(self.request)).select_related("tso", "shipper")

    @extend_schema(
        description="Draw on a shipper's credit. Safe to repeat.",
        responses={
            201: UseSerializer,
            200: OpenApiResponse(UseSerializer, "An exact repeat"),
            409: OpenApiResponse(OverLimitSerializer, "Over the limit"),
            422: OpenApiResponse(None, "An unknown shipper, or a reference used otherwise"),
        },
    )
    def post(self, request: Request) -> Response:
        terms = validated(UseSerializer, request.data)
        try:
            use, is_new = uses.draw(tso=actor_of(request).party, **terms, now=timezone.now())
        except uses.OverLimit as refusal:
            return _over_limit(refusal)
        return Response(
            UseSerializer(use).data, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        )


class UseChangeSerializer(serializers.Serializer):
    amount = AmountField(required=False)
    until = GasDayField(required=False, allow_null=True, help_text=_UNTIL)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs:
            raise serializers.ValidationError("Give a new amount, a new until, or both.")
        return attrs


class OneUse(APIView):
    audiences = (Audience.TSO,)

    @extend_schema(
        description="Change a use. Raising or extending it needs headroom. Safe to repeat.",
        request=UseChangeSerializer,
        responses={
            200: UseSerializer,
            409: OpenApiResponse(OverLimitSerializer, "Over the limit"),
            422: OpenApiResponse(None, "The use is released, or would be empty"),
        },
    )
    def patch(self, request: Request, reference: str) -> Response:
        use, terms = self._booking(reference), validated(UseChangeSerializer, request.data)
        try:
            use = uses.change(tso=use.tso, use_id=use.pk, **terms, now=timezone.now())
        except uses.OverLimit as refusal:
            return _over_limit(refusal)
        return Response(UseSerializer(use).data)

    @extend_schema(description="Release a use. Safe to repeat.", responses={204: None})
    def delete(self, request: Request, reference: str) -> Response:
        use = self._booking(reference)
        uses.release(tso=use.tso, use_ids=[use.pk], now=timezone.now())
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _booking(self, reference: str) -> Use:
        tso = actor_of(self.request).party
        return get_object_or_404(Use, tso=tso, origin=Use.Origin.BOOKING, reference=reference)


class ReportRequestSerializer(serializers.Serializer):
    shippers = serializers.ListField(child=ShipperField(), default=list, max_length=5000)


class Reports(APIView):
    """Have a usage report (ANS) put in your mailbox, for the shippers named or for all."""

    audiences = (Audience.TSO,)

    @extend_schema(request=ReportRequestSerializer, responses={201: MailboxEntrySerializer})
    def post(self, request: Request) -> Response:
        chosen = validated(ReportRequestSerializer, request.data)
        report = reports.request_report(**chosen, actor=actor_of(request), now=timezone.now())
        return Response(MailboxEntrySerializer(report).data, status.HTTP_201_CREATED)


class PositionQuerySerializer(serializers.Serializer):
    gas_day = GasDayField(required=False, help_text="Today's by default.")
    known_at = MomentField(required=False, help_text="Show what was known at this past moment.")
    shipper = ShipperField(required=False, help_text="Only this one, by its EIC.")


class PositionSerializer(PartiesSerializer):
    framework = serializers.CharField()
    currency = serializers.CharField()
    limit = AmountField(source="balance.limit")
    outside_use = AmountField(source="balance.outside_use")
    platform_use = AmountField(source="balance.platform_use")
    uncovered_use = AmountField(
        source="balance.uncovered_use", help_text="The part of platform_use that has no limit."
    )
    headroom = AmountField(source="balance.headroom")
    least_headroom = AmountField(source="tightest.headroom", help_text="From this gas day on.")
    least_headroom_on = GasDayField(source="tightest.gas_day")
    state = serializers.ChoiceField(["healthy", "nearly_full", "overdrawn"])


@extend_schema(parameters=[PositionQuerySerializer])
class Positions(generics.ListAPIView):
    """Limits, use and headroom on one gas day."""

    audiences = PARTICIPANTS
    serializer_class = PositionSerializer

    def get_queryset(self) -> Any:
        asked = validated(PositionQuerySerializer, self.request.query_params)
        day = asked.get("gas_day") or gas_day_of(asked.get("known_at") or timezone.now())
        which = Q(shipper=asked["shipper"]) if "shipper" in asked else Q()
        return positions.on_gas_day(
            actor_of(self.request), day, known_at=asked.get("known_at"), which=which
        )


_SHOWN = [name for name in FIGURES if name != "sealed_use"]


_AT_FULLEST = "On the fullest of the limit's remaining gas days."


class LimitSerializer(PartiesSerializer, ModelSerializer):
    platform_use = serializers.SerializerMethodField(help_text=_AT_FULLEST)

    class Meta:
        model = Limit
        fields = ["id", "tso", "shipper", "identification", *_SHOWN]

    @extend_schema_field(AmountField)
    def get_platform_use(self, limit: Limit) -> str:
        return plain(limit.at_fullest(gas_day_of(timezone.now())).platform_use)


class Limits(generics.ListAPIView):
    """Every limit as it stands, cancelled and expired ones too."""

    audiences = PARTICIPANTS
    serializer_class = LimitSerializer

    def get_queryset(self) -> QuerySet:
        return positions.limits_of(actor_of(self.request)).select_related("tso", "shipper")


class LedgerEntrySerializer(ModelSerializer):
    platform_use = AmountField(source="balance.platform_use", help_text=_AT_FULLEST)

    class Meta:
        model = LedgerEntry
        fields = [
            *("id", "at", "kind", "limit", "message"),
            *("use", "step", "moved", "gas_day", "until"),
            *_SHOWN,
        ]


class Ledger(generics.ListAPIView):
    """Every change to a limit, with the message or use behind it."""

    audiences = PARTICIPANTS
    serializer_class = LedgerEntrySerializer

    def get_queryset(self) -> QuerySet:
        return positions.ledger_of(actor_of(self.request))


class WarningSerializer(PartiesSerializer, ModelSerializer):
    class Meta:
        model = CreditWarning
        fields = ["id", "tso", "shipper", "kind", "text", "raised_at"]


class Warnings(generics.ListAPIView):
    """The warnings that still stand."""

    audiences = PARTICIPANTS
    serializer_class = WarningSerializer

    def get_queryset(self) -> Any:
        standing = warnings.standing_for(actor_of(self.request), timezone.now())
        return standing if isinstance(standing, QuerySet) else [w for w in standing if w.pk]
