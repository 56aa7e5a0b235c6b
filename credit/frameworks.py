"""Frameworks are free text, and limits add up only under the very same one."""

from collections.abc import Iterable

from credit.models import Limit
from edigas.faults import quoted
from notation.cells import squashed
from registry.models import Participant


def lookalike_warnings(tso: Participant, frameworks: Iterable[str]) -> list[str]:
    """For each new name that differs only in case or punctuation from a known or earlier one."""
    known = set(Limit.objects.filter(tso=tso).values_list("framework", flat=True).distinct())
    spellings = {squashed(name): name for name in sorted(known)}
    return [
        f"The framework {quoted(name)} differs from {quoted(other)} only in case or punctuation. "
        "Limits under the two do not add up."
        for name in dict.fromkeys(frameworks)
        if name not in known and (other := spellings.setdefault(squashed(name), name)) != name
    ]
