from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.formats import AmountField, ModelSerializer, MomentField, validated
from congestion import ordering
from congestion.models import Congestion
from congestion.progress import Progress
from curtailment.forms.board import MAX_REMARK
from curtailment.models import CurtailmentSettings
from edigas.codes import CURRENCIES, EURO, Cause, Code, Direction, Mechanism, Reason, Unit
from edigas.faults import Refusal, quoted
from registry.actors import Audience
from registry.api.access import actor_of


class CodeField(serializers.ChoiceField):
    def __init__(self, codes: type[Code], **kwargs: Any) -> None:
        super().__init__(codes.choices(), **kwargs)
        self.codes = codes

    def to_internal_value(self, data: Any) -> Code:
        return self.codes(super().to_internal_value(data))


def _on_a_minute(moment: Any) -> None:
    if moment.second or moment.microsecond:
        raise serializers.ValidationError("Give a whole minute.")


def _not_negative(amount: Any) -> None:
    if amount < 0:
        raise serializers.ValidationError("Give zero or more.")


class BuyBackSerializer(serializers.Serializer):
    ends_at = MomentField(validators=[_on_a_minute], help_text="Before the cut begins.")
    mechanism = CodeField(Mechanism, default=Mechanism.UNIFORM_PRICE)
    quantity = AmountField(required=False, help_text="By default, the firm capacity that is over.")
    currency = serializers.ChoiceField(CURRENCIES, default=EURO)
    start_price = AmountField(required=False)
    cap = AmountField(required=False)


class CongestionOrderSerializer(serializers.Serializer):
    reference = serializers.RegexField(r"^[!-~]+\Z", max_length=35)
    point = serializers.CharField()
    direction = CodeField(Direction)
    start = MomentField(validators=[_on_a_minute])
    end = MomentField(validators=[_on_a_minute])
    capacity = AmountField(validators=[_not_negative], help_text="Firm and interruptible together.")
    unit = CodeField(Unit, default=Unit.KWH_PER_HOUR)
    cause = CodeField(Cause, default=Cause.UNPLANNED)
    remark = serializers.CharField(max_length=MAX_REMARK, allow_blank=True, default="")
    keeps_up_to_date = serializers.BooleanField(required=False)
    buy_back = BuyBackSerializer(required=False, help_text="Without it, the cut goes out now.")


class CongestionSerializer(ModelSerializer):
    point = serializers.CharField(source="point.code")

    class Meta:
        model = Congestion
        fields = [
            "id", "reference", "point", "direction", "start", "end", "capacity", "unit", "state",
            "interruptible_over", "firm_over", "auction", "curtailment", "trouble",
        ]  # fmt: skip


class ProgressSerializer(serializers.Serializer):
    congestion = CongestionSerializer()
    bought = AmountField()
    cost = AmountField(help_text="In the auction's currency.")
    interruptible_cut = AmountField(source="cut.interruptible")
    firm_cut = AmountField(source="cut.firm")
    recipient_count = serializers.IntegerField()
    acknowledged_count = serializers.IntegerField()


class Congestions(generics.ListAPIView):
    """The congestions that you have ordered to be relieved."""

    audiences = (Audience.TSO,)
    serializer_class = CongestionSerializer

    def get_queryset(self) -> QuerySet:
        return Congestion.objects.visible_to(actor_of(self.request)).for_listing()

    @extend_schema(
        description="Bring a point down to a new total, at once or after a buy-back. "
        "Safe to repeat.",
        request=CongestionOrderSerializer,
        responses={
            201: CongestionSerializer,
            200: OpenApiResponse(CongestionSerializer, "A repeat"),
        },
    )
    def post(self, request: Request) -> Response:
        actor, terms = actor_of(request), validated(CongestionOrderSerializer, request.data)
        code, buy_back = terms.pop("point"), terms.pop("buy_back", None)
        if (point := actor.party.points.filter(code=code).first()) is None:
            raise Refusal(Reason.UNKNOWN_POINT, f"{quoted(code)} is none of your points.")
        terms.setdefault("keeps_up_to_date", CurtailmentSettings.of(actor.party).keeps_up_to_date)
        congestion, is_new = ordering.order(
            congestion=Congestion(tso=actor.party, point=point, **terms),
            buy_back=ordering.BuyBack(**buy_back) if buy_back else None,
            actor=actor,
            now=timezone.now(),
        )
        answer = status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        return Response(CongestionSerializer(congestion).data, answer)


class CongestionProgress(APIView):
    """What was needed, bought, paid, cut and acknowledged."""

    audiences = (Audience.TSO,)

    @extend_schema(responses=ProgressSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(ProgressSerializer(Progress(_own(request, pk))).data)


class CallOff(APIView):
    """Cancel the auction, and cut nothing."""

    audiences = (Audience.TSO,)

    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        congestion = _own(request, pk)
        ordering.call_off(congestion=congestion, actor=actor_of(request), now=timezone.now())
        return Response(status=status.HTTP_204_NO_CONTENT)


def _own(request: Request, pk: int) -> Congestion:
    return get_object_or_404(Congestion, pk=pk, tso=actor_of(request).party)
