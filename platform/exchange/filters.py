from datetime import date

import django_filters
from django.db.models import Q, QuerySet

from edigas.codes import DocumentCode
from edigas.gas_days import gas_day
from exchange.models import Message
from registry.filters import GasDayFilter
from registry.models import Participant

_NOT_TAKEN = "not_taken"
_STATES = [(_NOT_TAKEN, "Not taken, for any reason"), *Message.State.choices]


class MessageFilter(django_filters.FilterSet):
    search = django_filters.CharFilter(label="Search", method="containing")
    party = django_filters.CharFilter(label="Party (name or EIC)", method="with_party")
    identification = django_filters.CharFilter(label="Exact identification")
    document_code = django_filters.ChoiceFilter(label="Document", choices=DocumentCode.choices())
    state = django_filters.ChoiceFilter(
        label="State",
        choices=_STATES,
        method="in_state",
    )
    since = GasDayFilter(label="From gas day", method="from_day")
    until = GasDayFilter(label="To gas day", method="to_day")

    def containing(self, messages: QuerySet, name: str, text: str) -> QuerySet:
        return messages.filter(
            Q(identification__icontains=text)
            | Q(uploaded_as__icontains=text)
            | Q(remark__icontains=text)
        )

    def with_party(self, messages: QuerySet, name: str, text: str) -> QuerySet:
        parties = Participant.objects.filter(name__icontains=text) | Participant.objects.filter(
            eic__iexact=text
        )
        return messages.filter(participant__in=list(parties.values_list("pk", flat=True)))

    def in_state(self, messages: QuerySet, name: str, state: str) -> QuerySet:
        return messages.filter(state__in=Message.NOT_TAKEN if state == _NOT_TAKEN else [state])

    def from_day(self, messages: QuerySet, name: str, day: date) -> QuerySet:
        return messages.filter(created_at__gte=gas_day(day).start)

    def to_day(self, messages: QuerySet, name: str, day: date) -> QuerySet:
        return messages.filter(created_at__lt=gas_day(day).end)


class OwnMessageFilter(MessageFilter):
    party = None


class MailboxFilter(OwnMessageFilter):
    state = django_filters.ChoiceFilter(
        label="State", choices=[(state.value, state.label) for state in Message.OUTBOUND]
    )
