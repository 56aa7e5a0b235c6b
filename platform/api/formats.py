"""How amounts, times, parties and bodies travel through the API."""

import json
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

from django.http import HttpRequest, HttpResponse
from django.utils.dateparse import parse_datetime
from drf_spectacular.utils import extend_schema_field
from rest_framework import exceptions, negotiation, parsers, serializers, status
from rest_framework.request import Request

from api.headers import BYTES
from database import fields as model_fields
from edigas.values import FIRST_YEAR, LAST_YEAR, Amount, plain
from notation.numbers import within_range


class Incomplete(exceptions.APIException):
    status_code = status.HTTP_400_BAD_REQUEST
    default_code = "incomplete"
    default_detail = "The body did not arrive whole, so nothing was changed. Send it again."


class LengthRequired(exceptions.APIException):
    status_code = status.HTTP_411_LENGTH_REQUIRED
    default_code = "length_required"
    default_detail = "Send a Content-Length. Only `capacity-platform serve` reads chunks."


def declared_length(request: HttpRequest | Request) -> int:
    declared = str(request.META.get("CONTENT_LENGTH"))
    return int(declared) if declared.isdecimal() else 0


def body_of(request: HttpRequest | Request) -> bytes:
    """The whole body. `serve` passes on no other kind, but a server such as `runserver` does."""
    if "HTTP_TRANSFER_ENCODING" in request.META:
        raise LengthRequired
    if len(request.body) < declared_length(request):
        raise Incomplete
    return request.body


def xml_answer(request: Request, content: bytes, status: int = 200) -> HttpResponse:
    """As XML, or as plain bytes for a generated client that asks for those alone."""
    media_type = BYTES if request.headers.get("Accept") == BYTES else "application/xml"
    return HttpResponse(content, media_type, status)


def validated(serializer_class: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    serializer = serializer_class(data=data)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


class ExactJSONParser(parsers.JSONParser):
    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        try:
            # A number keeps its digits as text, rather than pass through a float.
            return json.load(stream, parse_float=str)
        except (ValueError, RecursionError) as error:
            raise exceptions.ParseError(f"The body is not JSON: {error}") from None


@extend_schema_field({"type": "string", "format": "decimal"})
class AmountField(serializers.Field):
    def to_representation(self, value: Decimal) -> str:
        return plain(value)

    def to_internal_value(self, data: Any) -> Decimal:
        try:
            return within_range(Amount().parse(str(data).strip()))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


def _require_known_year(day: date) -> None:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise serializers.ValidationError(f"Give a year from {FIRST_YEAR} to {LAST_YEAR}.")


class MomentField(serializers.DateTimeField):
    """Needs an offset, since a local time may be ambiguous or not exist."""

    def to_internal_value(self, value: Any) -> datetime:
        moment = super().to_internal_value(value)
        given = parse_datetime(str(value))
        if given is None or given.tzinfo is None:
            raise serializers.ValidationError("Add an offset, as in 2027-01-05T05:00:00Z.")
        _require_known_year(moment)
        return moment


class GasDayField(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        _require_known_year(day)
        return day


class ModelSerializer(serializers.ModelSerializer):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        model_fields.AmountField: AmountField,
    }


class FirstRenderer(negotiation.DefaultContentNegotiation):
    """A client that asks for XML must still get its answer, or its JSON error, and not a 406."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type
