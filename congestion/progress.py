"""Where a congestion stands: need, bought, cost, cut, acknowledged."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from congestion.models import Congestion
from curtailment import effects
from curtailment.models import Curtailment
from positions.parts import Held
from positions.timeline import ALWAYS, from_now_on
from registry.quantities import ZERO, in_unit, per_day


@dataclass(frozen=True)
class Progress:
    congestion: Congestion
    now: datetime

    @property
    def pk(self) -> int:
        return self.congestion.pk

    @property
    def bought(self) -> Decimal:
        auction = self.congestion.auction
        return (
            in_unit(per_day(auction.bought, auction.unit), self.congestion.unit)
            if auction
            else ZERO
        )

    @property
    def cost(self) -> Decimal:
        return self.congestion.auction.cost if self.congestion.auction else ZERO

    @cached_property
    def curtailment(self) -> Curtailment | None:
        """With its recipients counted."""
        sent = self.congestion.sent_curtailment
        return Curtailment.objects.for_listing().get(pk=sent.pk) if sent else None

    @cached_property
    def cut(self) -> Held:
        """The most that the curtailment takes at any time ahead or, once it has ended, took."""
        period = from_now_on(self.now) if self.congestion.stands(self.now) else ALWAYS
        found = (
            effects.of(self.curtailment, period, self.congestion.unit) if self.curtailment else []
        )
        return Held(
            max((each.cut.firm for each in found), default=ZERO),
            max((each.cut.interruptible for each in found), default=ZERO),
        )

    @property
    def recipient_count(self) -> int:
        return getattr(self.curtailment, "recipient_count", 0)

    @property
    def acknowledged_count(self) -> int:
        return self.recipient_count - getattr(self.curtailment, "waiting_count", 0)
