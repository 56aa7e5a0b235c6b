from typing import Any

from django.shortcuts import get_object_or_404
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.formats import AmountField, ModelSerializer, validated
from registry import market, validation
from registry.actors import PARTICIPANTS, Audience
from registry.api.access import actor_of
from registry.filters import ApiPointFilter
from registry.models import Point


class PointSerializer(ModelSerializer):
    tso = serializers.CharField(source="tso.eic")
    adjacent_tso = serializers.CharField(source="adjacent_tso.eic", allow_null=True)
    balancing_zone = serializers.SerializerMethodField()

    class Meta:
        model = Point
        fields = ["id", "code", "name", "tso", "adjacent_tso", *market.TECHNICAL_DATA]

    def get_balancing_zone(self, point: Point) -> str | None:
        return point.balancing_zone or None


class _TechnicalField(AmountField):
    def to_internal_value(self, data: Any) -> Any:
        try:
            return validation.technical_capacity(super().to_internal_value(data))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


class TechnicalDataSerializer(serializers.Serializer):
    technical_entry = _TechnicalField(required=False, allow_null=True, help_text="In kWh/h.")
    technical_exit = _TechnicalField(required=False, allow_null=True, help_text="In kWh/h.")
    balancing_zone = serializers.CharField(required=False, allow_null=True, help_text="An EIC.")

    def validate_balancing_zone(self, text: str | None) -> str:
        try:
            return validation.zone_code(text) if text else ""
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


class PointList(generics.ListAPIView):
    """Every TSO's side of every point. Technical capacity is in kWh/h."""

    audiences = PARTICIPANTS
    queryset = Point.objects.select_related("tso", "adjacent_tso")
    serializer_class = PointSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = ApiPointFilter


class PointDetail(APIView):
    """Change the technical data of one of your points. Null clears a value."""

    audiences = (Audience.TSO,)

    @extend_schema(request=TechnicalDataSerializer, responses=PointSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        actor = actor_of(request)
        point = get_object_or_404(Point, pk=pk, tso=actor.party)
        for name, value in validated(TechnicalDataSerializer, request.data).items():
            setattr(point, name, value)
        market.save_technical_data(point=point, actor=actor)
        return Response(PointSerializer(point).data)
