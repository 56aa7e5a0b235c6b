"""Why an account has the figure that it has. It speaks only of the recipient's own contracts."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from decimal import ROUND_FLOOR, Decimal

from curtailment.models import Notice
from curtailment.orders import is_own_account
from curtailment.profiles import Profile
from edigas.codes import Unit
from edigas.gas_days import MARKET_ZONE
from edigas.intervals import Interval
from positions import book
from positions.ceilings import Basis
from positions.ranks import UNDATED, filled
from positions.standings import Layer, Standing
from registry.models import Point
from registry.quantities import in_unit
from ui import formats

_MINUTE = timedelta(minutes=1)
_MOST_EXPLAINED = 10


def reasons_for(notice: Notice, points: Mapping[str, Point], now: datetime) -> list[str]:
    """For the first cut ahead in each account, from the book as the notice found it."""
    if notice.recipient.is_tso:
        return []
    accounts = [each for each in notice.profiles if is_own_account(each.subject)]
    found = (_of(each, notice, points[each.point_code], now) for each in accounts[:_MOST_EXPLAINED])
    return [each for each in found if each]


def _of(profile: Profile, notice: Notice, point: Point, now: datetime) -> str:
    sent_at, account = notice.message.created_at, profile.subject
    cut = [row for row in profile.rows if row.is_below_held and row.period.end > sent_at]
    if not cut:
        return ""
    row = next((each for each in cut if each.period.end > now), cut[0])
    start = max(row.period.start, sent_at)
    moment = Interval(start, start + _MINUTE)
    standing = book.positions(point, profile.direction, moment, known_at=sent_at).at(moment)
    layer = next((e for e in standing.layers if e.ceiling.source == notice.curtailment_id), None)
    if layer is None or standing.owners.get(account) != notice.recipient_id:
        return ""
    why = " ".join(_sentences(account, layer, standing, profile.unit))
    return f"Account {account} at {point}, {formats.period(row.period)}: {why}"


def _sentences(account: str, layer: Layer, standing: Standing, unit: Unit) -> Iterator[str]:
    ceiling, before, after = layer
    if before.total_of(account) < standing.held.total_of(account):
        left = formats.with_unit(in_unit(before.total_of(account), unit), unit)
        yield f"An earlier curtailment leaves you {left}."
    if (
        account in ceiling.rule.stated
        and ceiling.shares.get(account) == ceiling.rule.stated[account]
    ):
        yield "The TSO has set this figure itself."
    elif after.total_of(account) < before.total_of(account):
        # A figure is explained by how it was worked out, whatever has been nominated since.
        if ceiling.demands is not None:
            before = standing.demand(before, ceiling.demands)
            demand = formats.with_unit(in_unit(before.total_of(account), unit), unit)
            yield f"It goes by nominations, and you count with {demand}."
        elif ceiling.rule.basis is Basis.NOMINATIONS:
            yield "Nobody had nominated, so it went by what was held."
        served = ", ".join(_ranks(account, Layer(ceiling, before, after), standing))
        yield f"Your {served}."
    if account in ceiling.told_less:
        yield "A later curtailment cuts deeper."


def _ranks(account: str, layer: Layer, standing: Standing) -> Iterator[str]:
    wanted, left = layer.before.of(account), layer.after.of(account)
    contracts = standing.contracts.get(account, ())
    if wanted.firm:
        yield f"firm capacity is {_served(left.firm, wanted.firm)}"
    is_first = not wanted.firm
    for (at, had), (_, has) in zip(
        filled(contracts, wanted.interruptible), filled(contracts, left.interruptible), strict=True
    ):
        if had:
            yield f"{'' if is_first else 'your '}{_contract(at)} is {_served(has, had)}"
            is_first = False


def _contract(contracted_at: datetime) -> str:
    if contracted_at == UNDATED:
        return "interruptible capacity"
    return f"contract of {formats.day(contracted_at.astimezone(MARKET_ZONE).date())}"


def _served(has: Decimal, wanted: Decimal) -> str:
    if not has:
        return "not served at all"
    percent = (100 * has / wanted).quantize(Decimal("0.1"), ROUND_FLOOR)
    return "served in full" if has >= wanted else f"served at {formats.number(percent)}%"
