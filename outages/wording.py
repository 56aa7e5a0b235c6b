"""An outage in plain text, for feeds and e-mails."""

from outages.models import Outage
from ui import formats


def title(outage: Outage) -> str:
    lost = formats.with_unit(outage.unavailable, outage.unit)
    place = f"{outage.point}, {outage.direction.label.lower()}"
    return f"{place}: {lost} unavailable ({outage.tso})"


def summary(outage: Outage) -> str:
    available, technical = (
        formats.with_unit(each, outage.unit) for each in (outage.available, outage.technical)
    )
    sentences = [
        f"{outage.cause_label}. {formats.period(outage.period)}.",
        f"Available: {available} of {technical}.",
        f"Status: {outage.status.label.lower()}. Version {outage.version}: {outage.news.lower()}.",
        f"Reason: {outage.reason}" if outage.reason else "",
    ]
    return " ".join(filter(None, sentences))
