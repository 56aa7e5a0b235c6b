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
from congestion.buying import BuyBack
from congestion.models import Congestion
from congestion.progress import Progress
from curtailment.forms.board import MAX_REMARK
from curtailment.models import CurtailmentSettings
from edigas.codes import CURRENCIES, EURO, Cause, Code, Direction, Mechanism, Reason, Unit
from edigas.faults import Refusal, quoted
from positions.ceilings import Basis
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
    quantity = AmountField(required=False, help_text="By default, what is over and not yet wanted.")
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
    basis = serializers.ChoiceField(
        [each.value for each in Basis],
        default=Basis.HELD.value,
        help_text="What the total is shared by.",
    )
    remark = serializers.CharField(max_length=MAX_REMARK, allow_blank=True, default="")
    keeps_up_to_date = serializers.BooleanField(required=False)
    buy_back = BuyBackSerializer(required=False, help_text="Without it, the cut goes out now.")


class CongestionRevisionSerializer(serializers.Serializer):
    capacity = AmountField(required=False, validators=[_not_negative])
    end = MomentField(required=False, validators=[_on_a_minute])


class CongestionSerializer(ModelSerializer):
    point = serializers.CharField(source="point.code")
    state = serializers.ChoiceField(Congestion.State.choices, source="status")
    curtailment = serializers.IntegerField(
        source="sent_curtailment.pk", allow_null=True, help_text="Null until anything is cut."
    )
    is_out_of_date = serializers.BooleanField()

    class Meta:
        model = Congestion
        fields = [
            "id", "reference", "point", "direction", "start", "end", "capacity", "unit", "state",
            "interruptible_over", "firm_over", "auction", "curtailment", "trouble", "basis",
            "is_out_of_date",
        ]  # fmt: skip


class CongestionAnswerSerializer(CongestionSerializer):
    warnings = serializers.SerializerMethodField()

    class Meta(CongestionSerializer.Meta):
        fields = [*CongestionSerializer.Meta.fields, "warnings"]

    def get_warnings(self, congestion: Congestion) -> list[str]:
        return list(self.context["warnings"])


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
            201: CongestionAnswerSerializer,
            200: OpenApiResponse(CongestionAnswerSerializer, "A repeat"),
        },
    )
    def post(self, request: Request) -> Response:
        actor, terms = actor_of(request), validated(CongestionOrderSerializer, request.data)
        code, buy_back = terms.pop("point"), terms.pop("buy_back", None)
        if (point := actor.party.points.filter(code=code).first()) is None:
            raise Refusal(Reason.UNKNOWN_POINT, f"{quoted(code)} is none of your points.")
        terms.setdefault("keeps_up_to_date", CurtailmentSettings.of(actor.party).keeps_up_to_date)
        answer = ordering.order(
            congestion=Congestion(tso=actor.party, point=point, **terms),
            buy_back=BuyBack(**buy_back) if buy_back else None,
            actor=actor,
            now=timezone.now(),
        )
        return _answered(answer)


class CongestionProgress(APIView):
    """What was needed, bought, paid, cut and acknowledged."""

    audiences = (Audience.TSO,)

    @extend_schema(responses=ProgressSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(ProgressSerializer(Progress(_own(request, pk), timezone.now())).data)

    @extend_schema(
        description="Revise it, from now on. Only those whose figures change are told.",
        request=CongestionRevisionSerializer,
        responses=CongestionAnswerSerializer,
    )
    def patch(self, request: Request, pk: int) -> Response:
        congestion, terms = _own(request, pk), validated(CongestionRevisionSerializer, request.data)
        return _answered(
            ordering.revise(
                congestion=congestion, **terms, actor=actor_of(request), now=timezone.now()
            )
        )


class Reshare(APIView):
    """Send fresh shares to those whose figures change, or the first if nothing was cut so far."""

    audiences = (Audience.TSO,)

    @extend_schema(request=None, responses=CongestionAnswerSerializer)
    def post(self, request: Request, pk: int) -> Response:
        congestion = _own(request, pk)
        ordering.reshare(congestion=congestion, actor=actor_of(request), now=timezone.now())
        return _answered(ordering.Answer(congestion))


class Lift(APIView):
    """End it from now on, whether or not anything is cut yet."""

    audiences = (Audience.TSO,)

    @extend_schema(request=None, responses=CongestionAnswerSerializer)
    def post(self, request: Request, pk: int) -> Response:
        congestion = _own(request, pk)
        ordering.lift(congestion=congestion, actor=actor_of(request), now=timezone.now())
        return _answered(ordering.Answer(congestion))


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


def _answered(answer: ordering.Answer) -> Response:
    listed = Congestion.objects.for_listing().get(pk=answer.congestion.pk)
    shown = CongestionAnswerSerializer(listed, context={"warnings": answer.warnings})
    return Response(shown.data, status.HTTP_201_CREATED if answer.is_new else status.HTTP_200_OK)
