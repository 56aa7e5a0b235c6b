"""Which shippers a TSO has in its market."""

from collections.abc import Collection

from django.db import transaction

from edigas.codes import Reason
from edigas.faults import Refusal
from registry import audit
from registry.actors import Actor
from registry.models import Participant


@transaction.atomic
def set_limited(*, tso: Participant, limited: bool, actor: Actor) -> None:
    changing = Participant.objects.filter(pk=tso.pk, limits_market=not limited)
    if not changing.update(limits_market=limited):
        state = "limited" if limited else "open to all"
        raise Refusal(Reason.SUPERSEDED, f"Your market is already {state}.")
    tso.limits_market = limited
    action = "Limited its market to admitted shippers" if limited else "Opened its market to all"
    audit.record(actor, action, tso.eic)


@transaction.atomic
def set_admitted(
    *, tso: Participant, shippers: Collection[Participant], admitted: bool, actor: Actor
) -> list[Participant]:
    """Returns those for whom it is a change."""
    before = set(tso.admitted_shippers.all())
    changed = [each for each in shippers if (each in before) != admitted]
    if changed:
        (tso.admitted_shippers.add if admitted else tso.admitted_shippers.remove)(*changed)
        action = "Admitted shippers" if admitted else "Ended shippers' admission"
        audit.record(actor, action, ", ".join(each.eic for each in changed))
    return changed
