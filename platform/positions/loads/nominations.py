"""Nominations from a file. They replace those of the accounts and hours that it names."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import partial
from operator import attrgetter

from django.template.defaultfilters import pluralize

from database.fields import overlapping
from database.locks import Lock, lock_all
from edigas.codes import Unit
from edigas.faults import Fault, quoted, refuse_any
from edigas.intervals import hull
from notation import cells
from notation.numbers import parse_number
from positions import book, changes, keeping
from positions.keeping import Difference, cut_to_fit
from positions.loads import common
from positions.loads.differences import period_in_words
from positions.models import Load, Nomination
from positions.places import Place
from positions.standings import Nominated
from positions.timeline import from_now_on
from registry.actors import Actor
from registry.imports import Kind
from registry.imports.report import Report
from registry.models import Point
from registry.quantities import in_unit, per_day
from spreadsheets.reading import Column, Row, Rows
from ui import formats
from ui.uploads import some_of

COLUMNS = (
    common.TSO,
    common.POINT,
    common.ACCOUNT,
    common.DIRECTION,
    *common.PERIOD,
    Column("quantity", parse_number, measured_in="unit"),
    Column("unit", cells.one_of(*Unit)),
)
# The id of the shipper behind an account, by the TSO's EIC and the account.
Owners = Mapping[tuple[str, str], int]


def load_nominations(rows: Rows, actor: Actor, *, now: datetime | None = None) -> Report:
    own = common.OwnPoints(actor)
    common.refuse_bad_rows(rows, own, amounts=["quantity"], once_for=["direction", "account"])
    points = {own.of(row) for row in rows}
    now = common.take_turn(points, now)
    owners = _owners(rows, points)
    refuse_any(_account_faults(rows, owners))
    window = from_now_on(now)
    stated = (_nominated(row, own.of(row), owners) for row in rows)
    ahead = [cut_to_fit(each, window) for each in stated if each.period.overlaps(window)]
    difference = _rewritten(ahead, now)
    report = common.record(
        Load.Kind.NOMINATIONS,
        rows,
        points,
        difference,
        scope="The file replaces the nominations of the accounts and hours that it names.",
        describe=partial(_describe, own.by_id),
        actor=actor,
        now=now,
    )
    report.warnings += _warnings(ahead, len(rows) - len(ahead), own.by_id)
    hours = changes.hours_of(difference.changed)
    lock_all(Lock.POINT, (place.point_id for place in hours))
    report.warnings += changes.announce(changes.Change(changes.Occasion.NOMINATIONS, hours, now))
    return report


def _rewritten(fresh: Sequence[Nominated], now: datetime) -> Difference[Nominated]:
    if not fresh:
        return Difference()
    stored = Nomination.objects.filter(
        overlapping(hull(each.period for each in fresh)),
        point__in={each.point_id for each in fresh},
    )
    within = common.times_named(fresh, attrgetter("point_id", "direction", "account"))
    return keeping.rewrite(stored, Nominated, fresh, within=within, now=now)


def _owners(rows: Rows, points: set[Point]) -> Owners:
    accounts = {row["account"].code for row in rows}
    return {
        (tso.eic, account): owner
        for tso in {point.tso for point in points}
        for account, owner in book.account_owners(tso, accounts).items()
    }


def _account_faults(rows: Rows, owners: Owners) -> Iterator[Fault]:
    for row in rows:
        if (row["tso"], row["account"].code) not in owners:
            message = (
                f"{quoted(row['account'])} is in none of the TSO's holdings. Load those first."
            )
            yield row.fault("account", message)


def _nominated(row: Row, point: Point, owners: Owners) -> Nominated:
    account, quantity = row["account"].code, per_day(row["quantity"], row["unit"])
    owner = owners[row["tso"], account]
    return Nominated(common.period_of(row), point.pk, row["direction"], owner, account, quantity)


def _warnings(
    ahead: Sequence[Nominated], gone_by: int, points: Mapping[int, Point]
) -> Iterator[str]:
    if gone_by:
        yield f"{gone_by} row{pluralize(gone_by, ' is,s are')} for hours gone by, and left out."
    held = {
        place: book.holdings(*place, hours, shipper_ids={each.shipper_id for each in ahead})
        for place, hours in changes.hours_of(ahead).items()
    }
    too_high = dict.fromkeys(
        f"{each.account} at {points[each.point_id]}"
        for each in ahead
        for _, standing in held[Place(each.point_id, each.direction)].during(each.period)
        if each.quantity > standing.held.total_of(each.account)
    )
    if too_high:
        yield f"Nominated above what is held, which is all that counts: {some_of(list(too_high))}."


def _describe(points: Mapping[int, Point], each: Nominated) -> str:
    quantity = formats.with_unit(in_unit(each.quantity, Unit.KWH_PER_HOUR), Unit.KWH_PER_HOUR)
    return (
        f"{points[each.point_id]}, {each.account}: {quantity} {each.direction.label.lower()}, "
        f"{period_in_words(each.period)}"
    )


KIND = Kind(
    COLUMNS,
    load_nominations,
    listing="positions:nominations",
    explanation="The file replaces the nominations of the accounts, directions and hours that it "
    "names, from now on.",
    is_for_tsos=True,
    last_load=common.last_load,
    options=("now",),
)
