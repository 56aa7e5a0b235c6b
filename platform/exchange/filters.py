from datetime import date

import django_filters
from django.db.models import QuerySet

from edigas.codes import DocumentCode
from edigas.gas_days import gas_day
from exchange.models import Message
from registry.filters import GasDayFilter
from registry.models import Participant


class MessageFilter(django_filters.FilterSet):
    party = django_filters.CharFilter(label="Party (name or EIC)", method="with_party")
    identification = django_filters.CharFilter(label="Identification")
    document_code = django_filters.ChoiceFilter(label="Document", choices=DocumentCode.choices())
    state = django_filters.ChoiceFilter(label="State", choices=Message.State.choices)
    since = GasDayFilter(label="From gas day", method="from_day")
    until = GasDayFilter(label="To gas day", method="to_day")

    def with_party(self, messages: QuerySet, name: str, text: str) -> QuerySet:
        parties = Participant.objects.filter(name__icontains=text) | Participant.objects.filter(
            eic__iexact=text
        )
        return messages.filter(participant__in=list(parties.values_list("pk", flat=True)))

    def from_day(self, messages: QuerySet, name: str, day: date) -> QuerySet:
        return messages.filter(created_at__gte=gas_day(day).start)

    def to_day(self, messages: QuerySet, name: str, day: date) -> QuerySet:
        return messages.filter(created_at__lt=gas_day(day).end)
