from typing import Any

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.formats import AmountField, validated
from curtailment import operations
from curtailment.models import Curtailment, Notice
from curtailment.notices import tracking
from curtailment.notices.comparison import compare
from curtailment.notices.reasons import reasons_for
from exchange.models import Message
from registry.actors import PARTICIPANTS, Audience
from registry.api.access import actor_of


class NoticeSerializer(serializers.ModelSerializer):
    tso = serializers.CharField(source="curtailment.tso.eic")
    recipient = serializers.CharField(source="recipient.eic")
    state = serializers.ChoiceField(Notice.State.choices)
    refusal = serializers.SerializerMethodField()
    remark = serializers.CharField(source="message.remark")
    identification = serializers.CharField(source="message.identification")
    version = serializers.IntegerField(source="message.version")
    tso_remark = serializers.CharField(source="version.remark")

    class Meta:
        model = Notice
        fields = [
            "id", "curtailment", "tso", "recipient", "state", "refusal", "restores", "point_names",
            "start", "end", "message", "identification", "version", "acknowledge_by",
            "telephoned_at", "telephoned_with", "remark", "tso_remark", "is_ended",
        ]  # fmt: skip

    def get_refusal(self, notice: Notice) -> str:
        return notice.message.remark if notice.message.state == Message.State.REJECTED else ""


class RowSerializer(serializers.Serializer):
    start = serializers.DateTimeField(source="period.start")
    end = serializers.DateTimeField(source="period.end")
    before = AmountField(allow_null=True)
    after = AmountField()
    cause = serializers.CharField(allow_null=True)


class ComparisonSerializer(serializers.Serializer):
    point = serializers.CharField(source="point.code")
    account = serializers.CharField(allow_null=True)
    availability = serializers.CharField(allow_null=True)
    direction = serializers.CharField()
    unit = serializers.CharField()
    periods = RowSerializer(source="rows", many=True)


class NoticeDetailSerializer(NoticeSerializer):
    capacity = serializers.SerializerMethodField()
    reasons = serializers.SerializerMethodField(help_text="Why each account is cut, in words.")

    class Meta(NoticeSerializer.Meta):
        fields = [*NoticeSerializer.Meta.fields, "capacity", "reasons"]

    @extend_schema_field(ComparisonSerializer(many=True))
    def get_capacity(self, notice: Notice) -> Any:
        return ComparisonSerializer(compare(notice), many=True).data

    def get_reasons(self, notice: Notice) -> list[str]:
        return reasons_for(notice, notice.curtailment.points_by_code(), timezone.now())


class CurtailmentSerializer(serializers.ModelSerializer):
    recipient_count = serializers.IntegerField()
    waiting_count = serializers.IntegerField()
    is_out_of_date = serializers.BooleanField()

    class Meta:
        model = Curtailment
        fields = [
            "id", "code", "identification", "version", "point_names", "start", "end", "is_lifted",
            "issued_at", "acknowledge_by", "recipient_count", "waiting_count", "is_out_of_date",
            "keeps_up_to_date",
        ]  # fmt: skip


class Curtailments(generics.ListAPIView):
    """The curtailments that you have issued."""

    audiences = (Audience.TSO,)
    serializer_class = CurtailmentSerializer

    def get_queryset(self) -> QuerySet:
        return Curtailment.objects.visible_to(actor_of(self.request)).issued().for_listing()


class Board(generics.ListAPIView):
    """Each recipient's latest notice of one of your curtailments."""

    audiences = (Audience.TSO,)
    serializer_class = NoticeSerializer

    def get_queryset(self) -> QuerySet:
        return _own_curtailment(self.request, self.kwargs["pk"]).notices.current().for_listing()


class Lift(APIView):
    """Restore the capacity held, from now on. Without holdings, send a new CAPCUR version."""

    audiences = (Audience.TSO,)

    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        curtailment, actor = _own_curtailment(request, pk), actor_of(request)
        operations.lift(curtailment=curtailment, actor=actor, now=timezone.now())
        return Response(status=status.HTTP_204_NO_CONTENT)


class Reshare(APIView):
    """Send fresh shares, as the next version, to those whose figures change."""

    audiences = (Audience.TSO,)

    @extend_schema(request=None, responses=CurtailmentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        curtailment = _own_curtailment(request, pk)
        operations.reshare(curtailment=curtailment, actor=actor_of(request), now=timezone.now())
        return _as_listed(pk)


class UpkeepSerializer(serializers.Serializer):
    keeps_up_to_date = serializers.BooleanField()


class Upkeep(APIView):
    """Order that fresh shares go out after each load and each finished auction, or stop that."""

    audiences = (Audience.TSO,)

    @extend_schema(request=UpkeepSerializer, responses=CurtailmentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        operations.order_upkeep(
            curtailment=_own_curtailment(request, pk),
            **validated(UpkeepSerializer, request.data),
            actor=actor_of(request),
            now=timezone.now(),
        )
        return _as_listed(pk)


class Notices(generics.ListAPIView):
    """The latest version of each notice sent to you."""

    audiences = PARTICIPANTS
    serializer_class = NoticeSerializer

    def get_queryset(self) -> QuerySet:
        return Notice.objects.current().filter(recipient=actor_of(self.request).party).for_listing()


class NoticeDetail(generics.RetrieveAPIView):
    """A notice to or from you, with the capacity before and after."""

    audiences = PARTICIPANTS
    serializer_class = NoticeDetailSerializer

    def get_queryset(self) -> QuerySet:
        party = actor_of(self.request).party
        return Notice.objects.filter(Q(recipient=party) | Q(curtailment__tso=party))


class Acknowledge(APIView):
    """Acknowledge a notice sent to you. The TSO gets an ACKNOW."""

    audiences = PARTICIPANTS

    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        notice = get_object_or_404(Notice, pk=pk, recipient=actor_of(request).party)
        tracking.acknowledge(notice=notice, actor=actor_of(request), now=timezone.now())
        return Response(status=status.HTTP_204_NO_CONTENT)


class Resend(APIView):
    """Deliver one of your notices again, with a reminder."""

    audiences = (Audience.TSO,)

    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        tracking.resend(
            notice=_issued_notice(request, pk), actor=actor_of(request), now=timezone.now()
        )
        return Response(status=status.HTTP_204_NO_CONTENT)


class TelephoneSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=200)
    note = serializers.CharField(max_length=1000, allow_blank=True, default="")


class Telephone(APIView):
    """Record that a recipient has acknowledged by telephone."""

    audiences = (Audience.TSO,)

    @extend_schema(request=TelephoneSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        notice, call = _issued_notice(request, pk), validated(TelephoneSerializer, request.data)
        tracking.record_telephone_call(
            notice=notice, **call, actor=actor_of(request), now=timezone.now()
        )
        return Response(status=status.HTTP_204_NO_CONTENT)


def _own_curtailment(request: Request, pk: int) -> Curtailment:
    return get_object_or_404(Curtailment, pk=pk, tso=actor_of(request).party)


def _as_listed(pk: int) -> Response:
    return Response(CurtailmentSerializer(Curtailment.objects.for_listing().get(pk=pk)).data)


def _issued_notice(request: Request, pk: int) -> Notice:
    return get_object_or_404(Notice, pk=pk, curtailment__tso=actor_of(request).party)
