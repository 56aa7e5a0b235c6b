"""How much of a point's holdings a load replaces."""

from dataclasses import dataclass
from datetime import datetime

from django import forms

from edigas.codes import Reason
from edigas.faults import Refusal
from edigas.intervals import Interval
from positions.timeline import ALWAYS, minute_of
from registry.models import Point
from registry.uploads.forms import SpreadsheetForm
from ui import formats
from ui.periods import MomentField


@dataclass(frozen=True, kw_only=True)
class Scope:
    # Only the contracts that the file names.
    update: bool = False
    start: datetime | None = None
    until: datetime | None = None
    includes_sales_until: datetime | None = None

    def check(self, now: datetime) -> None:
        if self.includes_sales_until and self.includes_sales_until > now:
            moment = formats.moment(self.includes_sales_until)
            message = f"A load cannot include sales up to {moment}, which is in the future."
            raise Refusal(Reason.BAD_PERIOD, message)
        if any(each != minute_of(each) for each in (self.start, self.until) if each):
            raise Refusal(Reason.BAD_PERIOD, "Give `from` and `until` on a whole minute.")
        if self.until and self.until <= (self.start or now):
            message = "`until` must be after `from` or, without that, in the future."
            raise Refusal(Reason.BAD_PERIOD, message)

    def window(self, point: Point, now: datetime) -> Interval:
        """The past changes only in a point's first load, or one that names its own start."""
        start = self.start or (minute_of(now) if point.has_holdings else ALWAYS.start)
        return Interval(start, self.until or ALWAYS.end)

    def listed_window(self, point: Point, now: datetime) -> Interval:
        """The list of holdings shows rows as they were loaded, even for hours gone by."""
        return self.window(point, now) if self.start or self.until else ALWAYS

    def __str__(self) -> str:
        what = "the contracts that it names" if self.update else "all holdings at its points"
        since = f"from {formats.moment(self.start)}" if self.start else "from its own minute"
        until = f"until {formats.moment(self.until)}" if self.until else "on"
        words = f"The file replaces {what}, {since} {until}."
        if self.includes_sales_until:
            moment = formats.moment(self.includes_sales_until)
            words += f" It includes the platform's sales until {moment}."
        return words


class ScopeForm(SpreadsheetForm):
    update = forms.BooleanField(
        label="Update only the contracts that the file names",
        required=False,
        help_text="Every row then needs a contract, and a quantity of 0 ends it.",
    )
    start = MomentField(
        label="Replace only from",
        required=False,
        help_text="Optional. Left empty, from now on. A time in the past corrects the past.",
    )
    until = MomentField(label="Replace only until", required=False, help_text="Optional.")
    includes_sales_until = MomentField(
        label="Includes the platform's sales until",
        required=False,
        help_text="Optional. Left empty, a sale counts as included only where the shipper's "
        "figures have fallen by at least as much.",
    )
