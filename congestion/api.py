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
from outages.forms import parse_reason
from outages.models import OutageSettings
from positions.ceilings import Basis
from registry.actors import Audience
from registry.api.access import actor_of


class CodeField(serializers.ChoiceField):
    def __init__(self, codes: type[Code], **kwargs: Any) -> None:
        super().__init__(codes.choices(), **kwargs)
        self.codes = codes

    def to_internal_value(self, data: Any) -> Code:
        return self.codes(super().to_internal_value(data))


class ReasonField(serializers.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_blank=True, help_text="For the public.", **kwargs)

    def to_internal_value(self, data: Any) -> str:
        try:
            return parse_reason(super().to_internal_value(data))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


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
    cause = CodeField(
        Cause, required=False, help_text="By default planned with `notify_at`, and else not."
    )
    basis = serializers.ChoiceField(
        [each.value for each in Basis],
        default=Basis.HELD.value,
        help_text="What the total is shared by.",
    )
    remark = serializers.CharField(max_length=MAX_REMARK, allow_blank=True, default="")
    keeps_up_to_date = serializers.BooleanField(required=False)
    publish = serializers.BooleanField(
        required=False, help_text="By default, as your settings say."
    )
    reason = ReasonField(default="")
    notify_at = MomentField(
        required=False, allow_null=True, help_text="When the cut is worked out and sent."
    )
    buy_back = BuyBackSerializer(required=False, help_text="The cut then waits for the auction.")


class CongestionRevisionSerializer(serializers.Serializer):
    capacity = AmountField(required=False, validators=[_not_negative])
    start = MomentField(required=False, validators=[_on_a_minute], help_text="Until it has begun.")
    end = MomentField(required=False, validators=[_on_a_minute])
    publish = serializers.BooleanField(required=False, help_text="It cannot be undone.")
    reason = ReasonField(required=False)
    notify_at = MomentField(required=False, help_text="Until the cut is due.")


class CongestionSerializer(ModelSerializer):
    point = serializers.CharField(source="point.code")
    state = serializers.ChoiceField(Congestion.State.choices, source="status")
    curtailment = serializers.IntegerField(
        source="sent_curtailment.pk", allow_null=True, help_text="Null until anything is cut."
    )
    is_out_of_date = serializers.BooleanField()
    publish = serializers.BooleanField(source="is_published")
    reason = serializers.CharField(source="public_reason")

    class Meta:
        model = Congestion
        fields = [
            "id", "reference", "point", "direction", "start", "end", "capacity", "unit", "state",
            "interruptible_over", "firm_over", "auction", "curtailment", "trouble", "basis",
            "is_out_of_date", "publish", "reason", "notify_at",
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
        description="Bring a point down to a new total: at once, later or after a buy-back. "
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
        terms.setdefault("cause", Cause.PLANNED if terms.get("notify_at") else Cause.UNPLANNED)
        terms["publishes"] = terms.pop("publish", OutageSettings.of(actor.party).publishes)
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


class BuyBackFirst(APIView):
    """Open a buy-back for planned work whose cut is not due yet."""

    audiences = (Audience.TSO,)

    @extend_schema(request=BuyBackSerializer, responses=CongestionAnswerSerializer)
    def post(self, request: Request, pk: int) -> Response:
        congestion, terms = _own(request, pk), validated(BuyBackSerializer, request.data)
        actor, now = actor_of(request), timezone.now()
        return _answered(
            ordering.buy_back_first(
                congestion=congestion, buy_back=BuyBack(**terms), actor=actor, now=now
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
    """Cancel any auction, and cut nothing."""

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
