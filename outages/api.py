from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from api.formats import AmountField, ModelSerializer, validated, xml_answer
from edigas.documents.common import MAX_VERSION
from outages.filters import ApiOutageFilter
from outages.models import Outage
from registry.actors import Audience


class OutageSerializer(ModelSerializer):
    tso = serializers.CharField(source="tso.eic")
    point = serializers.CharField(source="point.code")
    unavailable = AmountField()

    class Meta:
        model = Outage
        fields = [
            "id", "version", "tso", "point", "direction", "start", "end", "unit", "technical",
            "available", "unavailable", "is_planned", "reason", "status", "published_at",
        ]  # fmt: skip


class VersionQuerySerializer(serializers.Serializer):
    version = serializers.IntegerField(
        required=False, min_value=1, max_value=MAX_VERSION, help_text="By default, the latest."
    )


class Outages(generics.ListAPIView):
    """The latest version of each published outage. It needs no token."""

    audiences = (Audience.ANYONE,)
    queryset = Outage.objects.for_listing()
    serializer_class = OutageSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = ApiOutageFilter


class OutageDetail(generics.RetrieveAPIView):
    """One published outage, in its latest version. It needs no token."""

    audiences = (Audience.ANYONE,)
    queryset = Outage.objects.for_listing()
    serializer_class = OutageSerializer


class UrgentMarketMessage(APIView):
    """An outage's urgent market message, always as the same bytes. It needs no token."""

    audiences = (Audience.ANYONE,)

    @extend_schema(
        parameters=[VersionQuerySerializer], responses={(200, "application/xml"): OpenApiTypes.STR}
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        outage = get_object_or_404(Outage, pk=pk)
        asked = validated(VersionQuerySerializer, request.query_params)
        version = get_object_or_404(outage.versions, version=asked.get("version", outage.version))
        name = f"AOF-{outage.identification}-{version.version}.xml"
        response = xml_answer(request, bytes(version.umm))
        response["Content-Disposition"] = f'attachment; filename="{name}"'
        return response
