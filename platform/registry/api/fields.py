from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from edigas.codes import Reason
from edigas.faults import Refusal, quoted
from notation.cells import compact_code
from registry.models import Participant


@extend_schema_field(OpenApiTypes.STR)
class ShipperField(serializers.CharField):
    """A registered shipper, by its EIC."""

    def to_representation(self, value: Any) -> str:
        return str(value.eic)

    def run_validation(self, data: Any = serializers.empty) -> Participant:
        eic = compact_code(super().run_validation(data))
        shipper = Participant.objects.shippers().filter(eic=eic).first()
        if shipper is None:
            raise Refusal(Reason.UNKNOWN_PARTY, f"{quoted(eic)} is no registered shipper.")
        return shipper
