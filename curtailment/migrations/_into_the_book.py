"""Brings curtailments stored in format 1 into the book of positions.

Format 1 kept only their documents. It did not record which of a form's figures were overruled,
so all of them count as shares of their sum.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.utils import timezone

from curtailment.migrations import _capcur as capcur


def bring_in(apps: Any, editor: Any) -> None:
    for curtailment in apps.get_model("curtailment", "Curtailment").objects.order_by("id"):
        own_points = apps.get_model("registry", "Point").objects.filter(tso=curtailment.tso_id)
        points = {point.code: point for point in own_points}
        _fix_notices(apps, curtailment, _versions(apps, curtailment), points)
        if not curtailment.is_lifted:
            _record_ceilings(apps, curtailment, points)
        if not curtailment.is_lifted and curtailment.end > timezone.now():
            apps.get_model("exchange", "Job").objects.create(
                kind="curtailment.review", key=curtailment.pk, due_at=timezone.now()
            )
    if editor.connection.vendor == "postgresql":
        # It alters no table whose rows still await their checks.
        editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


def _versions(apps: Any, curtailment: Any) -> list[Any]:
    accepted = apps.get_model("exchange", "Message").objects.filter(
        participant=curtailment.tso_id,
        identification=curtailment.identification,
        document_code=curtailment.code,
        state="accepted",
    )
    message_ids = list(accepted.order_by("id").values_list("id", flat=True))
    kinds = ["issued", *["revised"] * (len(message_ids) - 1)]
    if curtailment.is_lifted:
        kinds[-1] = "lifted"
    return [
        curtailment.versions.create(message_id=message_id, kind=kind)
        for message_id, kind in zip(message_ids, kinds, strict=True)
    ]


def _fix_notices(apps: Any, curtailment: Any, versions: list[Any], points: dict[str, Any]) -> None:
    """Their "before" stays as format 1 last showed it: what is held today."""
    notices = curtailment.notices.select_related("message", "recipient").order_by("id")
    start = min(each.start for each in (curtailment, *notices))
    end = max(each.end for each in (curtailment, *notices))

    @cache
    def book(code: str, direction: str) -> tuple[list[Any], ...] | None:
        if points[code].holdings_loaded_at is None:
            return None
        there = {"point": points[code], "direction": direction, "start__lt": end, "end__gt": start}
        models = (apps.get_model("registry", name) for name in ("Holding", "SoldBack"))
        return tuple(list(model.objects.filter(**there)) for model in models)

    for notice in notices:
        shipper_id = notice.recipient_id if notice.recipient.role == capcur.SHIPPER else None
        notice.figures = [
            {
                "point": each.point,
                "account": each.account or None,
                "availability": each.availability,
                "direction": direction,
                "unit": each.unit,
                "rows": _rows(each, direction, book(each.point, direction), shipper_id),
            }
            for block in capcur.blocks_in(notice.message.content)
            for each in block
            for direction in capcur.DIRECTIONS
            if any(period.direction == direction for period in each.periods)
        ]
        notice.version = [each for each in versions if each.message_id < notice.message_id][-1]
        notice.acknowledge_by = curtailment.acknowledge_by
        notice.save()


def _rows(
    profile: capcur.Profile, direction: str, book: Any, shipper_id: int | None
) -> list[list[str | None]]:
    entries = [each for kind in book or () for each in kind]
    edges = {edge for each in entries for edge in (each.start, each.end)}
    rows: list[list[str | None]] = []
    for period in sorted(each for each in profile.periods if each.direction == direction):
        for start, end in capcur.pieces(period.start, period.end, edges):
            before = capcur.plain(_held(profile, book, start, shipper_id)) if book else None
            row = [start.isoformat(), end.isoformat(), before]
            row += [capcur.plain(period.quantity), period.cause]
            if rows and rows[-1][1] == row[0] and rows[-1][2:] == row[2:]:
                row[0] = rows.pop()[0]
            rows.append(row)
    return rows


def _held(profile: capcur.Profile, book: Any, moment: datetime, shipper_id: int | None) -> Decimal:
    """A sale comes from its shipper's accounts in order of their names."""
    bookings, sales = ([each for each in kind if each.start <= moment < each.end] for kind in book)
    owed: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for each in sales:
        owed[each.shipper_id, each.availability] += capcur.per_day(each.quantity, each.unit)
    held = Decimal(0)
    for each in sorted(bookings, key=lambda each: each.account):
        booked = capcur.per_day(each.quantity, each.unit)
        sold = min(booked, owed[each.shipper_id, each.availability])
        owed[each.shipper_id, each.availability] -= sold
        is_meant = each.account == profile.account or each.availability == profile.availability
        if is_meant and shipper_id in (None, each.shipper_id):
            held += booked - sold
    return capcur.in_unit(held, profile.unit)


def _record_ceilings(apps: Any, curtailment: Any, points: dict[str, Any]) -> None:
    addressee = curtailment.addressee
    if addressee and addressee.role != capcur.SHIPPER:
        return
    blocks = capcur.blocks_in(curtailment.message.content)
    model = apps.get_model("registry", "CeilingEntry")
    has_fillers = any(p.cause for block in blocks for each in block for p in each.periods)
    for block in blocks:
        ceilings = [
            {
                "point": points[profile.point],
                "start": each.start,
                "end": each.end,
                "direction": each.direction,
                "quantity": each.quantity,
                "unit": profile.unit,
                "account": profile.account,
                "availability": profile.availability,
                "shipper_id": curtailment.addressee_id,
                "source": curtailment.pk,
            }
            for profile in block
            for each in profile.periods
            if each.cause or not has_fillers
        ]
        if curtailment.message.channel == "form":
            shares = ({**each, "is_share": True} for each in ceilings if each["account"])
            ceilings = [*_totals(ceilings, curtailment), *shares]
        model.objects.bulk_create(model(**each) for each in ceilings)


def _totals(ceilings: list[dict[str, Any]], curtailment: Any) -> Iterator[dict[str, Any]]:
    for direction in dict.fromkeys(each["direction"] for each in ceilings):
        own = sorted(
            (each for each in ceilings if each["direction"] == direction),
            key=lambda each: each["start"],
        )
        edges = {each[edge] for each in own for edge in ("start", "end")}
        for start, end in capcur.pieces(curtailment.start, curtailment.end, edges):
            if current := [each for each in own if each["start"] <= start < each["end"]]:
                quantity = sum(each["quantity"] for each in current)
                whole = {"account": "", "availability": None, "quantity": quantity}
                yield {**current[0], **whole, "start": start, "end": end}
