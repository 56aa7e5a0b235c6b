"""What a TSO has ordered, whether by XML, by form, by the API or for a congestion."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

from edigas.codes import Availability, Cause, CodingScheme, Direction, Unit
from edigas.intervals import Interval, hull
from edigas.values import plain
from positions.ceilings import Basis, Rule
from positions.places import Place
from positions.timeline import in_force, overlap
from registry.quantities import ZERO, per_day


class AdjacentAccount(str):
    """An account of the adjacent TSO, as "CODE of EIC". It is in no holdings here."""

    __slots__ = ()


# An account's code, or the availability of a total.
Subject = str | Availability


def is_own_account(subject: Subject | None) -> bool:
    return subject is not None and not isinstance(subject, Availability | AdjacentAccount)


class Term(NamedTuple):
    """One figure of an order."""

    period: Interval
    place: Place
    # None: the total of firm and interruptible together, which no CAPCUR can state.
    subject: Subject | None
    quantity: Decimal
    unit: Unit
    cause: Cause | None
    # If not, it only fills the time between cuts.
    binds: bool = True

    @property
    def kwh_per_day(self) -> Decimal:
        return per_day(self.quantity, self.unit)


class Spelling(NamedTuple):
    """How the TSO wrote an account."""

    scheme: CodingScheme
    tso: str


class Reach(StrEnum):
    SHARES = "shares"  # A broadcast that tells each shipper its own accounts.
    TOTALS = "totals"  # A broadcast that tells each the point's totals.
    SHIPPER = "shipper"  # A relay to one shipper.
    TSO = "tso"  # A relay that informs another TSO, and cuts nobody.


@dataclass(frozen=True)
class Order:
    terms: Sequence[Term]
    basis: Basis = Basis.HELD
    reach: Reach = Reach.SHARES
    # Of a relay.
    addressee_id: int | None = None
    spellings: Mapping[str, Spelling] = field(default_factory=dict)

    @classmethod
    def of_totals(cls, totals: Sequence[Term], basis: Basis = Basis.HELD) -> Self:
        """An order of these totals, which cuts nothing in the hours between them."""
        given = cls(totals)
        between = [
            own[0]._replace(period=gap, quantity=ZERO, cause=None, binds=False)
            for own in given.by_place.values()
            for gap in given.period.gaps_left_by(each.period for each in own)
        ]
        return cls([*totals, *between], basis)

    @cached_property
    def period(self) -> Interval:
        return hull({each.period for each in self.terms})

    @cached_property
    def by_place(self) -> dict[Place, list[Term]]:
        found = defaultdict(list)
        for each in self.terms:
            found[each.place].append(each)
        return dict(found)

    @property
    def point_ids(self) -> list[int]:
        return list(dict.fromkeys(place.point_id for place in self.by_place))

    @property
    def cause(self) -> Cause | None:
        return next((each.cause for each in self.terms if each.cause), None)

    @property
    def overall_totals(self) -> list[Term]:
        return [each for each in self.terms if each.subject is None and each.binds]

    def rule_of(self, terms: Sequence[Term]) -> Rule | None:
        """For the book, from the terms that are in force together at one place."""
        own = [each for each in terms if not isinstance(each.subject, AdjacentAccount)]
        if not own or self.reach is Reach.TSO:
            return None
        totals: dict[Any, Term] = {t.subject: t for t in own if not is_own_account(t.subject)}
        accounts: dict[Any, Term] = {t.subject: t for t in own if is_own_account(t.subject)}
        limits = {part: each.kwh_per_day for part, each in totals.items() if each.binds}
        shared = tuple(each for each in Availability if each in totals or None in totals)
        return Rule(
            unit=totals.get(None, own[0]).unit,
            totals=limits,
            stated={account: each.kwh_per_day for account, each in accounts.items()},
            idle=frozenset(a for a, each in accounts.items() if not (each.binds or limits)),
            shared=shared if self.reach is Reach.SHARES else (),
            shipper_id=self.addressee_id,
            basis=self.basis,
        )

    def overruled(self, figures: Iterable[Term]) -> Self:
        """With these terms in the place of what it has for their subjects and hours."""
        given = defaultdict(list)
        for each in figures:
            given[each.place, each.subject].append(each)
        kept = [
            each._replace(period=rest)
            for each in self.terms
            for rest in each.period.gaps_left_by(
                other.period for other in given.get((each.place, each.subject), ())
            )
        ]
        return replace(self, terms=[*kept, *(each for own in given.values() for each in own)])

    def after(self, earlier: "Order") -> tuple[Self, list[Term]]:
        """This order, with the figures that an earlier one set for accounts under the same totals.

        Also returns the figures that are dropped, because their total has changed.
        """
        kept, dropped = [], []
        totals = Order(self.overall_totals).by_place
        for place, terms in earlier.by_place.items():
            own = totals.get(place, [])
            pieces = earlier.period.split_by({each.period for each in (*terms, *own)})
            for piece, was, now in zip(
                pieces, in_force(pieces, terms), in_force(pieces, own), strict=True
            ):
                old = [each.kwh_per_day for each in was if each.subject is None]
                for each in (t for t in was if t.binds and is_own_account(t.subject)):
                    if now and old == [now[0].kwh_per_day]:
                        kept.append(each._replace(period=piece, cause=now[0].cause))
                    else:
                        dropped.append(each._replace(period=piece))
        return replace(self, terms=[*self.terms, *kept]), dropped

    def ahead(self, since: datetime) -> list[Term]:
        rest = Interval(since, max(since, self.period.end))
        return [
            t._replace(period=overlap(t.period, rest)) for t in self.terms if t.period.end > since
        ]

    def as_json(self) -> dict[str, Any]:
        return {
            "basis": self.basis,
            "reach": self.reach,
            "addressee": self.addressee_id,
            "spellings": self.spellings,
            "terms": [
                [
                    *each.place,
                    each.period.start.isoformat(),
                    each.period.end.isoformat(),
                    _kind_of(each.subject),
                    each.subject,
                    plain(each.quantity),
                    each.unit,
                    each.cause,
                    each.binds,
                ]
                for each in self.terms
            ],
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        period = cache(lambda *edges: Interval(*map(datetime.fromisoformat, edges)))
        terms = [
            Term(
                period(start, end),
                Place(point_id, Direction(direction)),
                _SUBJECTS[kind](subject),
                Decimal(quantity),
                Unit(unit),
                Cause(cause) if cause else None,
                binds,
            )
            for point_id, direction, start, end, kind, subject, quantity, unit, cause, binds in (
                stored["terms"]
            )
        ]
        spellings = {
            account: Spelling(CodingScheme(scheme), tso)
            for account, (scheme, tso) in stored["spellings"].items()
        }
        return cls(
            terms, Basis(stored["basis"]), Reach(stored["reach"]), stored["addressee"], spellings
        )


_SUBJECTS: dict[str, Any] = {
    "overall": lambda _: None,
    "total": Availability,
    "adjacent": AdjacentAccount,
    "account": str,
}


def _kind_of(subject: Subject | None) -> str:
    if subject is None:
        return "overall"
    if isinstance(subject, Availability):
        return "total"
    return "adjacent" if isinstance(subject, AdjacentAccount) else "account"
