from functools import partial
from typing import Any

from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.formats import ModelSerializer, MomentField, body_of, validated
from positions.models import Holding, SoldBack
from registry.actors import PARTICIPANTS, Audience
from registry.api.access import actor_of
from registry.filters import CapacityFilter
from registry.imports import import_file
from registry.uploads.reading import Choices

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
        fields = [*_FIELDS, "account", "contract", "contracted_at"]


class SoldBackSerializer(CapacitySerializer):
    class Meta:
        model = SoldBack
        fields = [*_FIELDS, "reference", "account", "sold_at"]


class TotalSerializer(serializers.Serializer):
    what = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()


class ReadingSerializer(serializers.Serializer):
    """How the file was read, in words for people."""

    format = serializers.CharField()
    sheet = serializers.CharField(allow_null=True)
    header_row = serializers.IntegerField()
    rows = serializers.IntegerField()
    columns_used = serializers.ListField(child=serializers.CharField())
    columns_ignored = serializers.ListField(child=serializers.CharField())
    decimal_mark = serializers.CharField()
    date_order = serializers.CharField()
    zone = serializers.CharField()
    notes = serializers.ListField(child=serializers.CharField())
    passed_over = serializers.ListField(child=serializers.CharField())
    ends_look_inclusive = serializers.BooleanField(help_text="See `ends_are_last_days`.")


class LoadReportSerializer(serializers.Serializer):
    warnings = serializers.ListField(child=serializers.CharField())
    totals = TotalSerializer(many=True)
    reading = ReadingSerializer()
    added = serializers.ListField(child=serializers.CharField())
    removed = serializers.ListField(child=serializers.CharField())
    unchanged = serializers.IntegerField()
    still_deducted = serializers.ListField(child=serializers.CharField())


class FileQuerySerializer(serializers.Serializer):
    ends_are_last_days = serializers.BooleanField(
        required=False, help_text="An end without a time is the last gas day, and is included."
    )


class HoldingsQuerySerializer(FileQuerySerializer):
    mode = serializers.ChoiceField(
        ["replace", "update"],
        required=False,
        help_text="`update` replaces only the contracts that the file names.",
    )
    until = MomentField(required=False, help_text="Replace only the time before this moment.")
    includes_sales_until = MomentField(
        required=False, help_text="The holdings include the platform's sales up to this moment."
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        # "from" cannot be an attribute's name.
        text = "Replace only the time from this moment on, even if it is in the past."
        start = MomentField(source="start", required=False, help_text=text)
        return {**super().get_fields(), "from": start}


_takes_a_file = partial(
    extend_schema,
    request={"text/csv": OpenApiTypes.BINARY},
    parameters=[FileQuerySerializer],
    responses=LoadReportSerializer,
)


def _loaded(
    request: Request, kind: str, *, ends_are_last_days: bool = False, **options: Any
) -> Response:
    encoding = (request.content_params or {}).get("charset")
    report = import_file(
        kind=kind,
        content=body_of(request),
        actor=actor_of(request),
        choices=Choices(encoding=encoding, ends_are_last_days=ends_are_last_days),
        **options,
    )
    return Response(LoadReportSerializer(report).data)


class HoldingList(generics.ListAPIView):
    """Holdings as last loaded: a TSO's at its points, a shipper's own."""

    audiences = PARTICIPANTS
    writers = (Audience.TSO,)
    queryset = Holding.objects.none()  # Tells the API's description its model.
    serializer_class = HoldingSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = CapacityFilter

    def get_queryset(self) -> QuerySet:
        return Holding.objects.visible_to(actor_of(self.request))

    @_takes_a_file(
        parameters=[HoldingsQuerySerializer],
        description="Replace your holdings at the points that a CSV or xlsx body names.",
    )
    def post(self, request: Request) -> Response:
        asked = validated(HoldingsQuerySerializer, request.query_params)
        return _loaded(request, "holdings", update=asked.pop("mode", "") == "update", **asked)


class NominationLoad(APIView):
    """Replace the nominations of the accounts and hours that a CSV or xlsx body names."""

    audiences = (Audience.TSO,)

    @_takes_a_file()
    def post(self, request: Request) -> Response:
        return _loaded(
            request, "nominations", **validated(FileQuerySerializer, request.query_params)
        )


class TariffLoad(APIView):
    """Replace your tariffs at the points and times that a CSV or xlsx body names."""

    audiences = (Audience.TSO,)

    @_takes_a_file()
    def post(self, request: Request) -> Response:
        return _loaded(request, "tariffs", **validated(FileQuerySerializer, request.query_params))


class SoldBackList(generics.ListAPIView):
    """Capacity sold back that no load has included yet. It reduces the holdings."""

    audiences = PARTICIPANTS
    queryset = SoldBack.objects.none()  # Tells the API's description its model.
    serializer_class = SoldBackSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = CapacityFilter

    def get_queryset(self) -> QuerySet:
        return SoldBack.objects.deducted().visible_to(actor_of(self.request))
