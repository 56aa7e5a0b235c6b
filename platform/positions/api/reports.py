"""The register of interruptions, and what is owed for them."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers

from api.formats import AmountField
from api.paging import AfterCountPagination
from api.ranges import GasDaysSerializer, gas_days_asked
from positions import compensation, register
from registry.actors import PARTICIPANTS
from registry.api.access import actor_of


class LossSerializer(serializers.Serializer):
    tso = serializers.CharField(source="point.tso.eic")
    point = serializers.CharField(source="point.code")
    shipper = serializers.CharField(source="shipper.eic")
    direction = serializers.CharField()
    availability = serializers.CharField()
    is_final = serializers.BooleanField(help_text="Its time has gone by.")


class InterruptionSerializer(LossSerializer):
    account = serializers.CharField()
    start = serializers.DateTimeField(source="period.start")
    end = serializers.DateTimeField(source="period.end")
    interrupted = AmountField()
    unit = serializers.CharField()
    curtailments = serializers.ListField(source="curtailment_ids", child=serializers.IntegerField())
    is_late = serializers.BooleanField(help_text="It was told inside the lead time.")


class CompensationSerializer(LossSerializer):
    gas_day = serializers.DateField()
    currency = serializers.CharField(source="rate.currency")
    amount = serializers.SerializerMethodField(help_text="Rounded half up to the cent.")

    @extend_schema_field(AmountField)
    def get_amount(self, owed: compensation.Compensation) -> str:
        return f"{owed.amount:f}"


@extend_schema(parameters=[GasDaysSerializer])
class Interruptions(generics.ListAPIView):
    """What accounts have lost to curtailments: a TSO's at its points, a shipper's own."""

    audiences = PARTICIPANTS
    serializer_class: type[serializers.Serializer] = InterruptionSerializer
    pagination_class = AfterCountPagination

    def get_queryset(self) -> Any:
        period = gas_days_asked(self.request)
        return register.interruptions(actor_of(self.request), period, now=timezone.now())


@extend_schema(parameters=[GasDaysSerializer])
class Compensations(Interruptions):
    """What is owed for each gas day's interruptions, where the TSO has loaded a tariff."""

    serializer_class = CompensationSerializer

    def get_queryset(self) -> Any:
        return compensation.owed_for(super().get_queryset(), now=timezone.now())
