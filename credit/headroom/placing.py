"""Whether a use fits, and which limits it draws on.

A use with `until` is drawn day by day. One without is drawn from the limits of its gas day, and
counts against them throughout their periods. Limits are named by their ids.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import chain

from credit.headroom.daily import ONE_DAY, Daily, Days
from credit.headroom.lines import Cover, CreditLine, Tightest
from registry.quantities import ZERO, total


@dataclass(frozen=True)
class Terms:
    amount: Decimal
    gas_day: date
    until: date | None = None


@dataclass(frozen=True)
class Placement:
    """Where one use stands."""

    throughout: Mapping[int, Decimal] = field(default_factory=dict)
    dated: Mapping[int, Daily] = field(default_factory=dict)
    uncovered: Daily = Daily()

    @property
    def until(self) -> date:
        """The day after the last for which it is dated or uncovered."""
        parts = (*self.dated.values(), self.uncovered)
        return max((part.until for part in parts if part.until), default=date.min)


NOWHERE = Placement()


@dataclass(frozen=True)
class Shortfall:
    """The first gas day on which a use fails, with what it needs and what there is."""

    gas_day: date
    needed: Decimal
    headroom: Decimal
    # Over all the days on which it needs anything.
    least: Tightest

    @property
    def missing(self) -> Decimal:
        return self.needed - self.headroom


def place(
    terms: Terms,
    line: CreditLine,
    *,
    today: date,
    before: Terms | None = None,
    held: Placement = NOWHERE,
) -> Placement | Shortfall:
    """For a new use, or for one that stands as `held` on the terms `before`."""
    if terms.until:
        needed = Daily.over(Days(terms.gas_day, terms.until), terms.amount)
        counted = Daily.total([*_by_limit(held, line).values(), held.uncovered])
        return _shortfall_in(line, (needed - counted).above_zero()) or _by_day(needed, line, held)
    if before is None or before.until:
        return _add_throughout(terms, _without_dated(held, line), NOWHERE, today)
    if terms.amount > before.amount:
        more = replace(terms, amount=terms.amount - before.amount)
        return _add_throughout(more, line, held, today)
    kept = _kept_throughout(terms, line, held)
    return _with_rest_by_day(kept, terms, held.until, line, held)


def move(
    terms: Terms,
    line: CreditLine,
    held: Placement,
    *,
    today: date,
    former_days: Mapping[int, Days] | None = None,
) -> Placement:
    """For a use that stands whether it fits or not. It keeps the limits that still cover it.

    `former_days` are those of the limits that have just changed.
    """
    if terms.until:
        return _by_day(Daily.over(Days(terms.gas_day, terms.until), terms.amount), line, held)
    drawn = _kept_throughout(terms, line, held)
    days_of = {limit.id: limit.days for limit in line.limits} | dict(former_days or {})
    lost_ends = (days_of[each].until for each in held.throughout.keys() - drawn.keys())
    until = max(terms.gas_day + ONE_DAY, held.until, *lost_ends)
    # It must not slip into the past on a limit that is over, nor come back once it is over itself.
    takers = [
        limit
        for limit in line.drawing_order
        if terms.gas_day in limit.days and min(until, limit.days.until) > today
    ]
    if not takers:
        return _with_rest_by_day(drawn, terms, until, line, held)
    rest = terms.amount - total(drawn.values())
    for limit in takers:
        own = held.dated.get(limit.id, Daily())
        room = min(each for _, each in _binding(limit.room + own, limit, terms.gas_day, today))
        if (taken := rest if limit is takers[-1] else min(rest, room)) > 0:
            drawn[limit.id] = drawn.get(limit.id, ZERO) + taken
            rest -= taken
    return Placement(drawn)


def room_for(terms: Terms, line: CreditLine, *, today: date) -> Tightest:
    """The largest amount that a new use on these days can have, and the day that sets it."""
    if terms.until:
        headrooms = line.headroom.during(Days(terms.gas_day, terms.until))
        return min(Tightest(headroom, day) for day, headroom in headrooms)
    most = _most_throughout(line, terms.gas_day, today)
    return _first_day_with(lambda room: room == most, line, terms.gas_day, today)


def _kept_throughout(terms: Terms, line: CreditLine, held: Placement) -> dict[int, Decimal]:
    """What it holds in limits that still cover its gas day, up to its amount."""
    kept, rest = {}, terms.amount
    for limit in line.drawing_order:
        amount = min(rest, held.throughout.get(limit.id, ZERO))
        if amount and terms.gas_day in limit.days:
            kept[limit.id] = amount
            rest -= amount
    return kept


def _with_rest_by_day(
    kept: Mapping[int, Decimal], terms: Terms, until: date, line: CreditLine, held: Placement
) -> Placement:
    """For a use without an end, where no limit can take the rest throughout its period."""
    rest = Daily.over(Days(terms.gas_day, until), terms.amount - total(kept.values()))
    return replace(_by_day(rest, line, replace(held, throughout={})), throughout=kept)


def _by_day(needed: Daily, line: CreditLine, held: Placement) -> Placement:
    """From what it holds, then from the room that there is, then past the last limit's amount."""
    holdings, order = _by_limit(held, line), line.drawing_order
    offers = chain(
        ((limit, holdings[limit.id].within(limit.days)) for limit in order if limit.id in holdings),
        ((limit, limit.room) for limit in order),
        ((limit, needed.within(limit.days)) for limit in reversed(order)),
    )
    drawn: dict[int, Daily] = {}
    rest = needed
    while rest and (offer := next(offers, None)):
        limit, most = offer
        if taken := rest.up_to(most):
            drawn[limit.id] = drawn.get(limit.id, Daily()) + taken
            rest -= taken
    return Placement(dated=drawn, uncovered=rest)


def _shortfall_in(line: CreditLine, needed: Daily) -> Shortfall | None:
    asked = [
        (day, amount, headroom)
        for days, amount in needed
        for day, headroom in line.headroom.during(days)
    ]
    for day, amount, headroom in asked:
        if amount > headroom:
            least = min(Tightest(headroom, day) for day, _, headroom in asked)
            return Shortfall(day, amount, headroom, least)
    return None


def _add_throughout(
    terms: Terms, line: CreditLine, held: Placement, today: date
) -> Placement | Shortfall:
    if terms.amount > _most_throughout(line, terms.gas_day, today):
        room, day = _first_day_with(lambda room: room < terms.amount, line, terms.gas_day, today)
        return Shortfall(day, terms.amount, room, room_for(terms, line, today=today))
    drawn, rest = dict(held.throughout), terms.amount
    for limit_id, room in _room_throughout(line, terms.gas_day, today).items():
        if taken := min(rest, room):
            drawn[limit_id] = drawn.get(limit_id, ZERO) + taken
            rest -= taken
    return replace(held, throughout=drawn)


def _room_throughout(
    line: CreditLine, gas_day: date, today: date, *, up_to: date = date.max
) -> dict[int, Decimal]:
    """The most that each limit of the gas day can take, with no day up to `up_to` overdrawn.

    A limit's own room is not enough, since a negative limit or another's excess may cancel it out.
    """
    left, offered = line.headroom, {}
    for limit in line.drawing_order:
        if gas_day in limit.days:
            bounds = chain(*(_binding(each, limit, gas_day, today) for each in (limit.room, left)))
            room = min(amount for day, amount in bounds if day <= up_to or day == gas_day)
            if room > 0:
                offered[limit.id] = room
                left -= Daily.over(limit.days, room)
    return offered


def _most_throughout(
    line: CreditLine, gas_day: date, today: date, *, up_to: date = date.max
) -> Decimal:
    offered = _room_throughout(line, gas_day, today, up_to=up_to)
    return min(total(offered.values()), line.headroom.on(gas_day))


def _first_day_with(
    is_too_little: Callable[[Decimal], bool], line: CreditLine, gas_day: date, today: date
) -> Tightest:
    """For a use without an end. Its own gas day is tried first, then the others in their order."""

    def room(up_to: date) -> Decimal:
        return _most_throughout(line, gas_day, today, up_to=up_to)

    changes = {day for limit in line.limits for day in (limit.days.first, *limit.room.changes)}
    days = [date.min, *sorted({max(day, today) for day in (*changes, *line.uncovered.changes)})]
    # The more days are looked at, the less room there is, so the answer can be searched for.
    day = days[bisect_left(days, True, key=lambda day: is_too_little(room(day)))]
    return Tightest(room(day), gas_day if day == date.min else day)


def _binding(room: Daily, limit: Cover, gas_day: date, today: date) -> list[tuple[date, Decimal]]:
    """The room on the use's gas day, and on the limit's remaining days."""
    return [(gas_day, room.on(gas_day)), *room.during(limit.days & Days(today))]


def _by_limit(held: Placement, line: CreditLine) -> dict[int, Daily]:
    """What the use counts for on each day, in each of the line's limits."""
    return {
        limit.id: held.dated.get(limit.id, Daily())
        + Daily.over(limit.days, held.throughout.get(limit.id, ZERO))
        for limit in line.limits
        if limit.id in held.dated or limit.id in held.throughout
    }


def _without_dated(held: Placement, line: CreditLine) -> CreditLine:
    if not (held.dated or held.uncovered):
        return line
    limits = [
        replace(limit, dated_use=limit.dated_use - held.dated.get(limit.id, Daily()))
        for limit in line.limits
    ]
    return CreditLine(limits, line.uncovered - held.uncovered)
