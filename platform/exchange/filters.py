from datetime import date

import django_filters
from django.db.models import QuerySet

from edigas.codes import DocumentCode
from edigas.gas_days import gas_day
from exchange.models import Message
from registry.filters import ArchiveFilter, DayFilter, SearchFilter
from registry.models import Participant

_NOT_TAKEN = "not_taken"
_STATES = [(_NOT_TAKEN, "Not taken, for any reason"), *Message.State.choices]


class MessageFilter(ArchiveFilter):
    search = SearchFilter("identification", "uploaded_as", "remark", label="Search")
    party = django_filters.CharFilter(label="Party (name or EIC)", method="with_party")
    identification = django_filters.CharFilter(label="Exact identification")
    document_code = django_filters.ChoiceFilter(label="Document", choices=DocumentCode.choices())
    state = django_filters.ChoiceFilter(
        label="State",
        choices=_STATES,
        method="in_state",
    )
    since = DayFilter(label="From gas day", method="from_day")
    until = DayFilter(label="To gas day", method="to_day")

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
