"""What people are e-mailed of a curtailment: the figures of their own company's document."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from companies import emails
from companies.emails import Email
from companies.models import Subscription
from curtailment.models import Notice, Version
from curtailment.notices.comparison import compare
from curtailment.profiles import Profile, Row, from_json
from edigas.codes import Unit
from registry.models import Participant, Point
from ui import formats

_NEWS = {
    Version.Kind.ISSUED: "is sent",
    Version.Kind.REVISED: "is revised",
    Version.Kind.RESHARED: "has fresh shares",
    Version.Kind.LIFTED: "is lifted",
}


def announce(
    version: Version, notices: Sequence[Notice], points: Mapping[str, Point], *, now: datetime
) -> None:
    """To the recipients of this version's notices, and to the TSO's own people."""
    tso = version.curtailment.tso
    by_recipient = {notice.recipient_id: notice for notice in notices}

    def write(reader: Participant) -> Email:
        if reader == tso:
            return _for_issuer(version, len(notices), points)
        return _for_recipient(by_recipient[reader.pk], version.remark, points)

    if notices:
        readers = Subscription.objects.filter(curtailments=True).at([*by_recipient, tso.pk])
        emails.send(readers, write, now=now, urgent=True)


def _for_recipient(notice: Notice, remark: str, points: Mapping[str, Point]) -> Email:
    tso, where, number = notice.curtailment.tso, notice.point_names, notice.message.version
    if notice.is_ended:
        subject, news = notice.headline, f"{tso} has ended its curtailment at {where}."
    elif number == 1:
        subject, news = "Curtailment", f"{tso} has curtailed capacity at {where}."
    else:
        subject = "Revised curtailment"
        news = f"{tso} has revised its curtailment at {where}. This is version {number}."
    lines = [
        _line(each.title, row, each.unit)
        for each in compare(notice, points, _ahead(notice.figures, notice.version))
        for row in each.rows
    ]
    request = f"Please acknowledge it by {formats.moment(notice.acknowledge_by)}."
    if not notice.recipient.is_tso:
        request += " Check your nominations: you may need to renominate."
    return Email(
        f"{subject} at {where}: {formats.period(notice.period)}",
        [news, remark and f"Its remark: {remark}", _figures(lines), request],
        notice.get_absolute_url(),
    )


def _for_issuer(version: Version, recipient_count: int, points: Mapping[str, Point]) -> Email:
    curtailment = version.curtailment
    news = f"{curtailment} at {curtailment.point_names} {_NEWS[Version.Kind(version.kind)]}"
    deadline = formats.moment(curtailment.acknowledge_by)
    stated = _ahead(version.figures, version)
    lines = [
        _line(
            f"{points[each.point_code]}, {each.direction.label.lower()}, {_name(each)}",
            row,
            each.unit,
        )
        for each in stated
        for row in each.rows
    ]
    return Email(
        news,
        [f"{news}. Recipients: {recipient_count}, to acknowledge by {deadline}.", _figures(lines)],
        curtailment.get_absolute_url(),
    )


def _ahead(stored: list[dict[str, Any]], version: Version) -> list[Profile]:
    """Without the hours gone by, whose figures could be mistaken for those that apply."""
    return from_json(stored, since=version.holds_from)


def _name(profile: Profile) -> str:
    if profile.availability:
        return f"{profile.availability.label.lower()} total"
    return f"account {profile.account}"


def _line(title: str, row: Row, unit: Unit) -> str:
    held = "" if row.before is None else f" ({formats.with_unit(row.before, unit)} held)"
    cause = f". Reason: {row.cause.label}" if row.cause else ""
    return (
        f"{title}: {formats.with_unit(row.after, unit)}{held}. {formats.period(row.period)}{cause}."
    )


def _figures(lines: Sequence[str]) -> str:
    return f"The capacity that can be used:\n{emails.listed(lines)}"
