"""Lists that are worked out for a range of gas days."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from api.formats import GasDayField, validated
from edigas.gas_days import gas_day_start
from edigas.intervals import Interval


class GasDaysSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        # "from" cannot be an attribute's name.
        return {
            "from": GasDayField(help_text="The first gas day."),
            "until": GasDayField(help_text="The gas day after the last."),
        }

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["until"] < attrs["from"]:
            raise serializers.ValidationError({"until": "This is before `from`."})
        return attrs


def gas_days_asked(request: Request) -> Interval:
    asked = validated(GasDaysSerializer, request.query_params)
    return Interval(gas_day_start(asked["from"]), gas_day_start(asked["until"]))
