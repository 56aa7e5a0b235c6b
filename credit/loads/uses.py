"""A spreadsheet of uses. A row records a use, changes it, or with the amount 0 releases it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date, datetime

from django.db import transaction
from django.template.defaultfilters import pluralize

from credit import effects, fit, uses
from credit.effects import Effects
from credit.headroom import Terms
from credit.ledger import Posting
from credit.models import LedgerEntry, Use
from database.bulk import batches
from database.locks import Lock, lock
from edigas.faults import Fault, Refusal, quoted, refuse_any
from edigas.gas_days import gas_day_of, gas_day_start
from edigas.values import LAST_YEAR
from notation import cells
from notation.dates import parse_moment
from notation.numbers import parse_number
from registry import audit, validation
from registry.actors import Actor
from registry.models import Participant
from registry.uploads.reading import Choices, read_for
from spreadsheets import progress
from spreadsheets.reading import Column, Row, Rows
from ui.uploads import Load, some_of

Step = LedgerEntry.Step
COLUMNS = (
    Column("reference", cells.text_up_to(100)),
    Column("shipper", validation.party_code),
    Column("framework", cells.text_up_to(35)),
    Column("currency", cells.currency),
    Column("amount", parse_number, measured_in="currency"),
    Column("gas_day", parse_moment),
    Column("until", parse_moment, required=False),
)
# Only a download has it, whose bid security must not come back as bookings.
_ORIGIN = Column("origin", cells.squashed, required=False, is_spelling_checked=False)


@dataclass(frozen=True)
class Change:
    row: Row
    use: Use
    before: Terms | None
    after: Terms

    @property
    def step(self) -> Step | None:
        if self.before is None:
            return Step.RECORDED
        if self.after == self.before or (self.use.released_at and not self.after.amount):
            return None
        return uses.step_between(self.before, self.after) if self.after.amount else Step.RELEASED

    @property
    def only_gives_back(self) -> bool:
        if self.before is None:
            return False
        ends = self.before.until, self.after.until
        is_no_longer = ends[0] == ends[1] or bool(ends[0] and ends[1] and ends[1] < ends[0])
        return not self.after.amount or (self.after.amount <= self.before.amount and is_no_longer)


@dataclass(kw_only=True)
class UsesLoad(Load):
    effects: Effects
    changes: list[tuple[Step, Change]]

    @property
    def counts(self) -> str:
        counted = Counter(step.label.lower() for step, _ in self.changes)
        counted["unchanged"] = self.reading.rows - len(self.changes)
        return ", ".join(f"{count} {what}" for what, count in counted.items() if count)


def load_uses(
    *, content: bytes, choices: Choices, actor: Actor, now: datetime, dry_run: bool
) -> UsesLoad:
    """All of the file or none of it. A dry run stores nothing, so it holds up nobody."""
    rows = read_for(actor, content, (*COLUMNS, _ORIGIN), choices)
    shippers = _shippers_in(rows)
    refuse_any(_faults_in(rows, shippers))
    if dry_run:
        _, load = _worked_out(rows, shippers, actor.party, now)
        return load
    with transaction.atomic():
        lock(Lock.CREDIT, actor.party.pk)
        posting, load = _worked_out(rows, shippers, actor.party, now)
        posting.save()
        audit.record(actor, "Loaded uses of credit", load.counts)
    return load


def _worked_out(
    rows: Rows, shippers: Mapping[str, Participant], tso: Participant, now: datetime
) -> tuple[Posting, UsesLoad]:
    known = _uses_named_in(rows, tso)
    changes = [_change_by(row, known, tso, shippers[row["shipper"]], now) for row in rows]
    refuse_any(_conflicts(changes))
    stay_released = [each.use for each in changes if each.use.released_at and each.after.amount]
    # What is given back goes first, so that the order of the rows does not decide what fits.
    steps = [(step, each) for each in changes if (step := each.step)]
    steps.sort(key=lambda pair: not pair[1].only_gives_back)

    posting = Posting.about([each.use for each in changes], now=now)
    keys = {each.use.line for _, each in steps}
    before = {key: posting.line(key) for key in keys}
    refuse_any(_post_all(posting, steps))
    after = {key: posting.line(key) for key in keys}
    released = [each.use for step, each in steps if step == Step.RELEASED]
    return posting, UsesLoad(
        reading=rows.reading,
        warnings=[
            f"{len(named)} use{pluralize(named, ' is,s are')} {words}: {some_of(named)}."
            for named, words in (
                (released, "released"),
                (stay_released, "listed, but released for good"),
            )
            if named
        ],
        effects=effects.between(before, after, today=posting.today),
        changes=steps,
    )


def _post_all(posting: Posting, steps: Sequence[tuple[Step, Change]]) -> Iterator[Fault]:
    for step, change in progress.counted(steps, "Drawing the uses"):
        try:
            if step == Step.RECORDED:
                uses.require_sound(change.after)
                uses.post_new(posting, change.use)
            elif step == Step.RELEASED:
                uses.post_release(posting, change.use)
            else:
                uses.post_change(posting, change.use, change.after)
        except uses.OverLimit as refusal:
            words = fit.why_not(refusal.shortfall, change.use.line, posting.today)
            yield change.row.fault("amount", words)
        except Refusal as refusal:
            yield from (change.row.fault("", fault.message) for fault in refusal.faults)


def _shippers_in(rows: Sequence[Row]) -> dict[str, Participant]:
    return {
        shipper.eic: shipper
        for codes in batches({row["shipper"] for row in rows})
        for shipper in Participant.objects.shippers().filter(eic__in=codes)
    }


def _uses_named_in(rows: Sequence[Row], tso: Participant) -> dict[str, Use]:
    bookings = Use.objects.filter(tso=tso, origin=Use.Origin.BOOKING).select_related("shipper")
    return {
        use.reference: use
        for references in batches(row["reference"] for row in rows)
        for use in bookings.filter(reference__in=references)
    }


def _faults_in(rows: Sequence[Row], shippers: Mapping[str, Participant]) -> Iterator[Fault]:
    if "until" not in rows[0].values:
        # An end under another heading would be passed over, and each booking cut short.
        words = 'Add a column headed "until". Its cell stays empty for a use with no end.'
        yield rows[0].sheet.fault(rows[0].number, words)
    first_rows: dict[str, Row] = {}
    for row in rows:
        if (first := first_rows.setdefault(row["reference"], row)) is not row:
            words = f"{quoted(row['reference'])} is in row {first.number} too; keep one."
            yield row.fault("reference", words)
        if row["shipper"] not in shippers:
            yield row.fault("shipper", f"{quoted(row['shipper'])} is no registered shipper.")
        if row["origin"] == cells.squashed(Use.Origin.BID_SECURITY):
            yield row.fault("origin", "Bid security follows its bid. Remove this row.")
        for column in ("gas_day", "until"):
            if row[column] and row[column].year > LAST_YEAR:
                yield row.fault(column, f"Give a year up to {LAST_YEAR}.")
            elif row[column] and row[column] != gas_day_start(gas_day_of(row[column])):
                yield row.fault(column, "A use counts on whole gas days. Give a date alone.")


def _change_by(
    row: Row, known: Mapping[str, Use], tso: Participant, shipper: Participant, now: datetime
) -> Change:
    until: date | None = row["until"] and gas_day_of(row["until"])
    terms = Terms(row["amount"], gas_day_of(row["gas_day"]), until)
    if use := known.get(row["reference"]):
        return Change(row, use, use.terms, terms)
    named = {column: row[column] for column in ("reference", "framework", "currency")}
    use = Use(tso=tso, shipper=shipper, **named, **asdict(terms), drawn_at=now)
    return Change(row, use, None, terms)


def _conflicts(changes: Sequence[Change]) -> Iterator[Fault]:
    """Only a use's amount and end can change."""
    for change in changes:
        row, use = change.row, change.use
        stored = {"shipper": use.shipper.eic, "framework": use.framework, "currency": use.currency}
        for column, value in (stored | {"gas_day": str(use.gas_day)}).items():
            if value != (str(change.after.gas_day) if column == "gas_day" else row[column]):
                words = f"{use} is recorded with {value}, which cannot change."
                yield row.fault(column, f"{words} Release it, and use a new reference.")
