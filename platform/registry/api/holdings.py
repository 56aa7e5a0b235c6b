from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry import holdings
from registry.actors import PARTICIPANTS, Audience
from registry.api.access import actor_of
from registry.api.formats import ModelSerializer, body_of
from registry.filters import CapacityFilter
from registry.imports import import_file
from registry.models import Holding, SoldBack

_FIELDS = [
    "id",
    "tso",
    "point",
    "shipper",
    "direction",
    "availability",
    "start",
    "end",
    "quantity",
    "unit",
]


class CapacitySerializer(ModelSerializer):
    tso = serializers.CharField(source="point.tso.eic")
    point = serializers.CharField(source="point.code")
    shipper = serializers.CharField(source="shipper.eic")


class HoldingSerializer(CapacitySerializer):
    class Meta:
        model = Holding
        fields = [*_FIELDS, "account"]


class SoldBackSerializer(CapacitySerializer):
    class Meta:
        model = SoldBack
        fields = [*_FIELDS, "reference"]


class LoadReportSerializer(serializers.Serializer):
    added = serializers.ListField(child=serializers.CharField())
    removed = serializers.ListField(child=serializers.CharField())
    unchanged = serializers.IntegerField()


class HoldingList(generics.ListAPIView):
    """Holdings as last loaded: a TSO's at its points, a shipper's own."""

    audiences = PARTICIPANTS
    writers = (Audience.TSO,)
    queryset = Holding.objects.none()  # Tells the API's description its model.
    serializer_class = HoldingSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = CapacityFilter

    def get_queryset(self) -> QuerySet:
        return holdings.visible_to(actor_of(self.request), Holding)

    @extend_schema(
        request={"text/csv": OpenApiTypes.BINARY},
        responses=LoadReportSerializer,
        description="Replace your holdings at the points that a CSV or xlsx body names.",
    )
    def post(self, request: Request) -> Response:
        encoding = (request.content_params or {}).get("charset")
        report = import_file(
            kind="holdings", content=body_of(request), actor=actor_of(request), encoding=encoding
        )
        return Response(LoadReportSerializer(report).data)


class SoldBackList(generics.ListAPIView):
    """Capacity sold back since the holdings were last loaded. It reduces them."""

    audiences = PARTICIPANTS
    queryset = SoldBack.objects.none()  # Tells the API's description its model.
    serializer_class = SoldBackSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = CapacityFilter

    def get_queryset(self) -> QuerySet:
        return holdings.visible_to(actor_of(self.request), SoldBack)
