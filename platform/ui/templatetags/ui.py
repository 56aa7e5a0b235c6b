from datetime import date, datetime, timedelta
from decimal import Decimal

from django import template
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from edigas.intervals import Interval
from ui import formats, sendings

register = template.Library()

NOTHING = "–"


@register.filter
def number(amount: Decimal | int | None) -> str:
    return NOTHING if amount is None else formats.number(amount)


@register.filter
def unit(amount: Decimal | None, name: object) -> str:
    return NOTHING if amount is None else formats.with_unit(amount, name)


@register.filter
def money(amount: Decimal | None, currency: str) -> str:
    return NOTHING if amount is None else formats.money(amount, currency)


@register.filter
def day(value: date) -> str:
    return formats.day(value)


@register.filter
def moment(value: datetime | None) -> str:
    return formats.moment(value) if value else NOTHING


@register.filter
def instant(value: datetime | None) -> str:
    return formats.moment(value, seconds=True) if value else NOTHING


@register.filter
def period(interval: Interval) -> str:
    return formats.period(interval)


@register.filter
def duration(length: timedelta) -> str:
    return formats.duration(length)


@register.filter
def age(value: datetime) -> str:
    return formats.duration(timezone.now() - value)


@register.simple_tag
def countdown(until: datetime) -> SafeString:
    """Counts from the server's clock, since the browser's may be wrong."""
    left = until - timezone.now()
    seconds = left // timedelta(seconds=1)
    return format_html('<span data-countdown="{}">{}</span>', seconds, formats.duration(left))


@register.simple_tag
def badge(state: str, label: str) -> SafeString:
    return format_html('<span class="badge state state-{}">{}</span>', state, label)


@register.simple_block_tag
def table(
    content: str, name: str, *headings: str, empty: str = "Nothing yet.", style: str = ""
) -> SafeString:
    """Wraps rows in a table, or says `empty`. A heading that starts with ">" is of numbers."""
    columns = [(heading.removeprefix(">"), heading.startswith(">")) for heading in headings]
    rows = content if content.strip() else ""
    context = {"name": name, "columns": columns, "rows": rows, "empty": empty, "style": style}
    return render_to_string("ui/table.html", context)


@register.simple_block_tag(takes_context=True)
def button_form(
    context: template.Context, content: str, url: str, style: str = "outline-secondary btn-sm"
) -> SafeString:
    """A button that POSTs to `url`."""
    values = {"url": url, "label": content, "style": style}
    guard = {name: context.get(name) for name in ("csrf_token", "request", "actor")}
    return render_to_string("ui/button_form.html", values | guard)


@register.simple_tag(takes_context=True)
def form_key(context: template.Context) -> str:
    return sendings.key_for_page(context.get("request"))
