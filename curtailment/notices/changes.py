"""A recipient's next notice: what it was told, with the fresh hours put in."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from curtailment.profiles import Key, Profile, Row, pieced_together
from edigas.codes import Direction
from edigas.intervals import Interval
from positions.timeline import in_force, joined, united
from registry.quantities import per_day

# The hours that a version replaces, by the point's code and the direction.
Hours = Mapping[tuple[str, Direction], Sequence[Interval]]


@dataclass(frozen=True)
class Next:
    profiles: list[Profile]
    has_changed: bool = True
    # The curtailment no longer cuts this recipient.
    is_ended: bool = False
    # It has more than before, and nothing else cuts it either.
    restores: bool = False


def following(
    told: Sequence[Profile],
    fresh: Mapping[Key, Profile],
    *,
    hours: Hours,
    since: datetime,
    restore: Callable[[Profile], Profile],
    restores_accounts: bool,
) -> Next:
    """What was `told`, with `fresh` in the place of these `hours`.

    Hours that `fresh` leaves out are restored if it has nothing at all, or for `restores_accounts`.
    Otherwise the version goes without them, which ends their cut just as well.
    """
    if not told:
        return Next([pieced_together([each]) for each in fresh.values()], has_changed=bool(fresh))
    pieces: dict[Key, list[Profile]] = defaultdict(list)
    replaced, replacing = {}, {key: [each] for key, each in fresh.items()}
    is_cut_elsewhere = False
    for old in _each_once(told):
        kept, replaced[old.key] = _divided(old, hours.get((old.point_code, old.direction), ()))
        is_cut_elsewhere |= _is_cut(kept, since)
        pieces[old.key].append(kept)
        said = united(row.period for row in fresh[old.key].rows) if old.key in fresh else []
        left_out, _ = _divided(replaced[old.key], said)
        if left_out.rows and (not fresh or (restores_accounts and old.account)):
            replacing.setdefault(old.key, []).append(restore(left_out))
    new = {key: pieced_together(own) for key, own in replacing.items()}
    is_ended = not is_cut_elsewhere and not any(_is_cut(each, since) for each in fresh.values())
    for key, each in new.items():
        pieces[key].append(_without_causes(each) if is_ended else each)
    restores = (
        is_ended
        and any(_has_risen(replaced[key], each) for key, each in new.items() if key in replaced)
        and not any(row.is_below_held for each in new.values() for row in each.rows)
    )
    filled = ([each for each in own if each.rows] for own in pieces.values())
    profiles = [pieced_together(own) for own in filled if own]
    return Next(profiles, _figures(replaced) != _figures(new), is_ended, restores)


def _each_once(profiles: Sequence[Profile]) -> list[Profile]:
    """The first release told a point in as many parts as the TSO had written it."""
    by_key = defaultdict(list)
    for each in profiles:
        by_key[each.key].append(each)
    return [pieced_together(own) if len(own) > 1 else own[0] for own in by_key.values()]


def _divided(profile: Profile, hours: Sequence[Interval]) -> tuple[Profile, Profile]:
    """Its rows outside these hours, and those inside."""
    outside: list[Row] = []
    inside: list[Row] = []
    for row in profile.rows:
        touching = [each for each in hours if each.overlaps(row.period)]
        if not touching or touching[0].covers(row.period):
            (inside if touching else outside).append(row)
            continue
        for piece in row.period.split_by(touching):
            is_inside = any(piece.start in each for each in touching)
            (inside if is_inside else outside).append(row._replace(period=piece))
    return replace(profile, rows=outside), replace(profile, rows=inside)


def _is_cut(profile: Profile, since: datetime) -> bool:
    ahead = (row for row in profile.rows if row.period.end > since)
    return any(row.before is None or row.is_below_held for row in ahead)


def _without_causes(profile: Profile) -> Profile:
    return replace(profile, rows=[row._replace(cause=None) for row in profile.rows])


def _figures(profiles: Mapping[Key, Profile]) -> dict[Key, list[tuple[Interval, Decimal]]]:
    return {
        key: joined((row.period, per_day(row.after, each.unit)) for row in each.rows)
        for key, each in profiles.items()
        if each.rows
    }


def _has_risen(told: Profile, fresh: Profile) -> bool:
    return any(was and now and now[0].after > was[0].after for _, was, now in beside(told, fresh))


def beside(told: Profile, fresh: Profile) -> Iterator[tuple[Interval, list[Row], list[Row]]]:
    """Stretch by stretch, the row that each has, if any, in kWh/d."""
    old, new = told.per_day().rows, fresh.per_day().rows
    periods = {row.period for row in (*old, *new)}
    pieces = [piece for each in united(periods) for piece in each.split_by(periods)]
    return zip(pieces, in_force(pieces, old), in_force(pieces, new), strict=True)
