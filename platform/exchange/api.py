import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.errors import error_body
from api.formats import body_of, xml_answer
from edigas.codes import DocumentCode
from exchange import reception
from exchange.inbound import intake
from exchange.models import Message
from exchange.outbound import horizon, outbox
from registry.actors import PARTICIPANTS
from registry.api.access import actor_of

XML = "application/xml"
_STATUSES: dict[str, int] = {
    Message.State.ACCEPTED: status.HTTP_200_OK,
    Message.State.UNREADABLE: status.HTTP_400_BAD_REQUEST,
    Message.State.REFUSED: status.HTTP_422_UNPROCESSABLE_ENTITY,
}


class Documents(APIView):
    """Send one Edig@s 6.1 or 5.1 document. The answer is its ACKNOW, in the same version."""

    audiences = PARTICIPANTS

    @extend_schema(
        request={XML: OpenApiTypes.STR},
        responses={
            (200, XML): OpenApiResponse(OpenApiTypes.STR, "Accepted (01G)"),
            204: OpenApiResponse(None, "An ACKNOW was taken"),
            (400, XML): OpenApiResponse(OpenApiTypes.STR, "Unreadable (AMU), or incomplete (JSON)"),
            (422, XML): OpenApiResponse(OpenApiTypes.STR, "Refused (294, or JSON for an ACKNOW)"),
        },
    )
    def post(self, request: Request) -> HttpResponse:
        receipt = intake.receive(
            content=body_of(request),
            actor=actor_of(request),
            channel=Message.Channel.API,
            now=reception.received_at(request),
        )
        code = _STATUSES[receipt.message.state]
        if receipt.answer:
            return xml_answer(request, receipt.answer.xml, code)
        if receipt.faults:
            return Response(error_body("refused", receipt.message.remark, receipt.faults), code)
        return Response(status=status.HTTP_204_NO_CONTENT)


class MailboxEntrySerializer(serializers.ModelSerializer):
    class Meta:
        model = Message
        fields = [
            "id",
            "document_code",
            "identification",
            "version",
            "state",
            "issuer",
            "created_at",
        ]


class MailboxFilter(django_filters.FilterSet):
    document_code = django_filters.ChoiceFilter(choices=DocumentCode.choices())
    state = django_filters.ChoiceFilter(choices=Message.State.choices)


class Mailbox(generics.ListAPIView):
    """Your documents, oldest first. Poll with `after` set to the last id you have handled."""

    audiences = PARTICIPANTS
    queryset = Message.objects.none()  # Tells the API's description its model.
    serializer_class = MailboxEntrySerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = MailboxFilter

    def get_queryset(self) -> QuerySet:
        mailbox = Message.objects.mailbox_of(actor_of(self.request).party)
        return horizon.settled(mailbox).defer("content")


class MailboxDocument(APIView):
    """One document's exact bytes. Fetching it counts as delivery."""

    audiences = PARTICIPANTS

    @extend_schema(responses={(200, XML): OpenApiTypes.STR})
    def get(self, request: Request, pk: int) -> HttpResponse:
        message = get_object_or_404(Message.objects.mailbox_of(actor_of(request).party), pk=pk)
        outbox.mark_collected(message)
        return xml_answer(request, message.xml)
