"""How limits and their use add up, within one TSO, shipper, framework and currency.

`daily` is the arithmetic over gas days, `lines` adds limits up, and `placing` decides whether a
use fits and which limits it draws on. All of it is pure, and none of it walks day by day.
"""

from credit.headroom.daily import ONE_DAY, Daily, Days
from credit.headroom.lines import Balance, Cover, CreditLine, Tightest
from credit.headroom.placing import Placement, Shortfall, Terms, move, place, room_for

__all__ = [
    "ONE_DAY",
    "Balance",
    "Cover",
    "CreditLine",
    "Daily",
    "Days",
    "Placement",
    "Shortfall",
    "Terms",
    "Tightest",
    "move",
    "place",
    "room_for",
]
