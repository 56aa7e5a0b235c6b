from django import template
from django.db.models import QuerySet

from credit import validity
from credit.models import ReportGap
from exchange.models import Message

register = template.Library()
register.filter("in_gas_days", validity.in_gas_days)
register.filter("first_to_last", validity.first_to_last)
register.filter("days_of_use", validity.days_of_use)


@register.filter
def report_gaps(report: Message) -> QuerySet[ReportGap]:
    return ReportGap.objects.filter(report=report).order_by("id")
