"""Gives each curtailment of format 2 its stored order, and rewrites its ceilings for the new book.

Format 2 spread an order over the TSO's document, ceiling rows and the notices' figures.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

from curtailment.migrations import _capcur as capcur

Place = tuple[int, str]
# For each place and account: the start, end, kWh/d and recipient of each figure that it was told.
Told = dict[tuple[Place, str], list[tuple[datetime, datetime, Decimal, int]]]


def bring_in(apps: Any, editor: Any) -> None:
    for curtailment in apps.get_model("curtailment", "Curtailment").objects.order_by("id"):
        own_points = apps.get_model("registry", "Point").objects.filter(tso=curtailment.tso_id)
        points = dict(own_points.values_list("code", "id"))
        rows = defaultdict(list)
        for row in apps.get_model("registry", "CeilingEntry").objects.filter(source=curtailment.pk):
            rows[row.point_id, row.direction].append(row)
        told = _fix_notices(curtailment, points)
        _fix_versions(curtailment, points, rows)
        ceilings = apps.get_model("positions", "CeilingEntry")
        ceilings.objects.bulk_create(
            (
                ceilings(**each)
                for at in rows
                for each in _ceilings(curtailment, at, rows[at], told)
            ),
            batch_size=100,
        )
        for point_id, direction in rows if curtailment.is_out_of_date else ():
            period = {"start": curtailment.start, "end": curtailment.end}
            curtailment.misfits.create(point_id=point_id, direction=direction, **period)
    if editor.connection.vendor == "postgresql":
        # It alters no table whose rows still await their checks.
        editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


def _fix_notices(curtailment: Any, points: dict[str, int]) -> Told:
    told: Told = defaultdict(list)
    for notice in curtailment.notices.select_related("recipient"):
        for each in notice.figures:
            account = each["account"] or ""
            each["is_adjacent"] = account.endswith(f" of {notice.recipient.eic}")
            if notice.is_current and notice.recipient.role == capcur.SHIPPER:
                told[(points[each["point"]], each["direction"]), account] += [
                    (
                        datetime.fromisoformat(start),
                        datetime.fromisoformat(end),
                        capcur.per_day(Decimal(after), each["unit"]),
                        notice.recipient_id,
                    )
                    for start, end, _, after, _ in each["rows"]
                ]
        notice.is_ended = notice.restores
        notice.save(update_fields=["figures", "is_ended"])
    return told


def _fix_versions(curtailment: Any, points: dict[str, int], rows: dict[Place, list[Any]]) -> None:
    versions = list(curtailment.versions.select_related("message").order_by("id"))
    for each in versions:
        each.origin = "form" if each.message.channel == "form" else "xml"
        each.holds_from = each.message.created_at.replace(second=0, microsecond=0)
    versions[0].holds_from = min(versions[0].holds_from, curtailment.start)
    ordering = [each for each in versions if each.kind in ("issued", "revised")][-1]
    latest = _profiles(curtailment.as_meant or curtailment.message.content, curtailment)
    stated = _profiles(ordering.message.content, curtailment) if curtailment.is_lifted else latest
    versions[-1].figures = list(_figures(latest))
    ordering.terms = _order(curtailment, stated, points, rows)
    for each in versions:
        each.save()
    notices = curtailment.notices.values_list("figures", flat=True)
    named = {each["point"] for figures in notices for each in figures}
    curtailment.points.add(
        *{points[code] for code in named | {e.point for e in (*stated, *latest)}}
    )
    curtailment.origin = versions[0].origin
    curtailment.save(update_fields=["origin"])


def _profiles(content: bytes, curtailment: Any) -> list[capcur.Profile]:
    """With the adjacent TSO's accounts named as such, and one unit for each point."""
    found = [each for block in capcur.blocks_in(content) for each in block]
    mixed = {each.point for each in found if each.unit == capcur.PER_DAY}
    for index, each in enumerate(found):
        if each.account_tso not in ("", curtailment.tso.eic):
            each = each._replace(account=f"{each.account} of {each.account_tso}")
        if each.point in mixed:
            periods = [
                p._replace(quantity=capcur.per_day(p.quantity, each.unit)) for p in each.periods
            ]
            each = each._replace(unit=capcur.PER_DAY, periods=periods)
        found[index] = each
    return found


def _is_adjacent(profile: capcur.Profile) -> bool:
    return bool(profile.account_tso) and profile.account.endswith(f" of {profile.account_tso}")


def _figures(profiles: list[capcur.Profile]) -> Iterator[dict[str, Any]]:
    for each in profiles:
        for direction in dict.fromkeys(period.direction for period in each.periods):
            yield {
                "point": each.point,
                "account": each.account or None,
                "is_adjacent": _is_adjacent(each),
                "availability": each.availability,
                "direction": direction,
                "unit": each.unit,
                "rows": [
                    [
                        p.start.isoformat(),
                        p.end.isoformat(),
                        None,
                        capcur.plain(p.quantity),
                        p.cause,
                    ]
                    for p in sorted(each.periods, key=lambda period: period.start)
                    if p.direction == direction
                ],
            }


def _reach(curtailment: Any) -> str:
    if curtailment.addressee:
        return "shipper" if curtailment.addressee.role == capcur.SHIPPER else "tso"
    return "totals" if curtailment.code == "AMG" else "shares"


def _order(
    curtailment: Any,
    profiles: list[capcur.Profile],
    points: dict[str, int],
    rows: dict[Place, list[Any]],
) -> dict[str, Any]:
    ordered = {place: [each for each in own if not each.is_share] for place, own in rows.items()}
    if any(_is_overall(each) for own in ordered.values() for each in own):
        causes = (period.cause for each in profiles for period in each.periods if period.cause)
        terms = _terms_of_a_form(curtailment, ordered, next(causes, "23G"))
    else:
        terms = _terms_of_a_document(profiles, points, ordered)
    return {
        "basis": "held",
        "reach": _reach(curtailment),
        "addressee": curtailment.addressee_id,
        "spellings": {e.account: [e.scheme, e.account_tso] for e in profiles if e.account},
        "terms": [
            [
                *place,
                start.isoformat(),
                end.isoformat(),
                kind,
                subject,
                capcur.plain(quantity),
                *rest,
            ]
            for place, start, end, kind, subject, quantity, *rest in terms
        ],
    }


def _is_overall(row: Any) -> bool:
    return not (row.account or row.availability)


def _terms_of_a_form(curtailment: Any, rows: dict[Place, list[Any]], cause: str) -> Iterator[Any]:
    for place, own in rows.items():
        for each in own:
            subject = ("account", each.account) if each.account else ("overall", None)
            yield place, each.start, each.end, *subject, each.quantity, each.unit, cause, True
        totals = [each for each in own if not each.account]
        edges = {edge for each in totals for edge in (each.start, each.end)}
        for start, end in capcur.pieces(curtailment.start, curtailment.end, edges):
            if own and not any(each.start <= start < each.end for each in totals):
                yield place, start, end, "overall", None, Decimal(0), own[0].unit, None, False


def _terms_of_a_document(
    profiles: list[capcur.Profile], points: dict[str, int], rows: dict[Place, list[Any]]
) -> Iterator[Any]:
    """Fresh shares lowered the document's figures to what was held. The rows kept the TSO's own."""
    by_subject = defaultdict(list)
    for place, own in rows.items():
        for row in own:
            by_subject[place, row.account or row.availability].append(row)
    for each in profiles:
        subject = each.account or each.availability
        kind = "total" if each.availability else "adjacent" if _is_adjacent(each) else "account"
        for period in each.periods:
            place = points[each.point], period.direction
            ordered = [
                capcur.in_unit(capcur.per_day(row.quantity, row.unit), each.unit)
                for row in by_subject[place, subject]
                if row.start < period.end <= row.end
            ]
            quantity, binds = max(ordered, default=period.quantity), bool(ordered or period.cause)
            yield (
                place,
                period.start,
                period.end,
                kind,
                subject,
                quantity,
                each.unit,
                period.cause,
                binds,
            )


def _ceilings(
    curtailment: Any, place: Place, rows: list[Any], told: Told
) -> Iterator[dict[str, Any]]:
    edges = {edge for each in rows for edge in (each.start, each.end)}
    waiting = sorted(rows, key=lambda each: each.start, reverse=True)
    current: list[Any] = []
    for start, end in capcur.pieces(min(edges), max(edges), edges):
        while waiting and waiting[-1].start <= start:
            current.append(waiting.pop())
        if current := [each for each in current if each.end > start]:
            said = {
                account: (quantity, recipient)
                for account in {each.account for each in current}
                for since, until, quantity, recipient in told.get((place, account), ())
                if account and since <= start < until
            }
            yield {
                "source": curtailment.pk,
                "point_id": place[0],
                "direction": place[1],
                "start": start,
                "end": end,
                "known_from": curtailment.issued_at,
                "content": json.dumps(_content(curtailment, current, said)),
            }


def _content(curtailment: Any, rows: list[Any], said: dict[str, tuple[Decimal, int]]) -> Any:
    totals: dict[str, Decimal] = {}
    stated: dict[str, Decimal] = {}
    shares: dict[str, Decimal] = {}
    firm: dict[str, Decimal] = {}
    for row in sorted(rows, key=lambda each: each.account):
        account, quantity = row.account, capcur.per_day(row.quantity, row.unit)
        if not account:
            totals[row.availability or ""] = quantity
        elif not row.availability:
            shares[account] = min(quantity, shares.get(account, quantity))
            if not row.is_share:
                stated[account] = max(quantity, stated.get(account, quantity))
        elif account in said:
            # The share of a total for one availability, which was told with the account's rest.
            shares[account] = said[account][0]
            firm |= {account: quantity} if row.availability == capcur.FIRM else {}
    is_overall, both = "" in totals, (capcur.FIRM, capcur.INTERRUPTIBLE)
    less = {a: said[a][0] for a in shares if is_overall and a in said and said[a][0] < shares[a]}
    figures = {"totals": totals, "stated": stated, "shares": shares, "firm_shares": firm}
    return {
        **{
            name: {key: capcur.plain(quantity) for key, quantity in own.items()}
            for name, own in {**figures, "told_less": less, "due": {}}.items()
        },
        "unit": rows[0].unit,
        "idle": [],
        "shared": [
            e for e in both if _reach(curtailment) == "shares" and (is_overall or e in totals)
        ],
        "shipper": curtailment.addressee_id,
        "basis": "held",
        "holders": {account: said[account][1] for account in shares if account in said},
        "demands": None,
        "late_until": {},
        "is_quiet": False,
    }
