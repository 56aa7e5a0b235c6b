"""Uses gain an end. Those that had lost their limit are entered as uncovered, so that they count.

The job `credit.restore` then moves them to any limits that cover them, and tells the parties.
"""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Any
from zoneinfo import ZoneInfo

import django.db.models.deletion
from django.db import migrations, models
from django.utils import timezone

import database.fields
from database.append_only import append_only

MARKET_ZONE, ONE_DAY, CANCELLED = ZoneInfo("Europe/Brussels"), timedelta(days=1), "63G"
FIGURES = "framework currency status amount outside_use platform_use sealed_use start end"


def start_of(day: date) -> datetime:
    return datetime.combine(day, time(6), MARKET_ZONE)


def first_gas_day_from(moment: datetime) -> date:
    day = moment.astimezone(MARKET_ZONE).date() if moment.year < 9999 else date(9999, 1, 1)
    return day if start_of(day) >= moment or day.year == 9999 else day + ONE_DAY


def covers(limit: Any, use: Any) -> bool:
    return bool(
        limit.status != CANCELLED
        and limit.amount >= 0
        and (limit.framework, limit.currency) == (use.framework, use.currency)
        and limit.start <= start_of(use.gas_day) < limit.end
    )


def restore_dropped_uses(apps: Any, editor: Any) -> None:
    entries, jobs = apps.get_model("credit", "LedgerEntry"), apps.get_model("exchange", "Job")
    of_standing = entries.objects.filter(use__isnull=False, use__released_at=None)
    in_order = of_standing.select_related("use", "limit").order_by("use", "id")
    dropped = []
    for use, own in groupby(in_order.iterator(), key=lambda entry: entry.use):
        moves = list(own)
        drawn: dict[Any, Decimal] = defaultdict(Decimal)
        for entry in moves:
            drawn[entry.limit] += entry.moved if entry.kind == "drawn" else -entry.moved
        lost = {each: amount for each, amount in drawn.items() if amount and not covers(each, use)}
        if missing := use.amount - sum(drawn.values()) + sum(lost.values()):
            dropped.append((use, moves, lost, missing))
    for each in dropped:
        enter_as_uncovered(entries, *each)
    for tso_id in {use.tso_id for use, *_ in dropped}:
        # Nobody is to be warned of a use that is about to move. The job reviews them itself.
        jobs.objects.filter(kind__startswith="credit.review", key=tso_id).delete()
        jobs.objects.create(kind="credit.restore", key=tso_id, due_at=timezone.now())


def enter_as_uncovered(
    entries: Any, use: Any, moves: list[Any], lost: dict[Any, Decimal], missing: Decimal
) -> None:
    def enter(limit: Any, **what: Any) -> None:
        figures = {name: getattr(limit, name) for name in FIGURES.split()}
        at = max(timezone.now(), limit.entries.latest("id").at)
        cause = {"use": use, "step": "restored", "is_sealed": use.is_sealed}
        entries.objects.create(limit=limit, at=at, **cause, **figures, **what)

    figure = "sealed_use" if use.is_sealed else "platform_use"
    for limit, amount in lost.items():
        limit.refresh_from_db()
        setattr(limit, figure, getattr(limit, figure) - amount)
        limit.save(update_fields=[figure])
        enter(limit, kind="released", moved=amount)
    # It counts for as long as its limits would have run when it was drawn, or did since.
    left = [entry for entry in moves if entry.limit in lost or not lost]
    ends = [first_gas_day_from(each.end) for each in (*left, *lost)]
    use.uncovered_until = max(use.gas_day + ONE_DAY, *ends)
    use.save(update_fields=["uncovered_until"])
    last = left[-1].limit
    last.refresh_from_db()
    enter(last, kind="uncovered", moved=missing, gas_day=use.gas_day, until=use.uncovered_until)


class Migration(migrations.Migration):
    dependencies = [
        ("credit", "0002_sealed_use_and_reviews"),
        ("exchange", "0002_as4_letters_and_web_processes"),
        ("registry", "0002_positions_and_companies"),
    ]

    operations = [
        migrations.CreateModel(
            name="ReportGap",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField()),
            ],
        ),
        migrations.AddField(
            model_name="ledgerentry",
            name="gas_day",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="ledgerentry",
            name="highest_dated_use",
            field=database.fields.AmountField(null=True),
        ),
        migrations.AddField(
            model_name="ledgerentry",
            name="step",
            field=models.CharField(
                blank=True,
                choices=[
                    ("recorded", "Recorded"),
                    ("raised", "Raised"),
                    ("lowered", "Lowered"),
                    ("extended", "Extended"),
                    ("shortened", "Shortened"),
                    ("changed", "Changed"),
                    ("moved", "Moved"),
                    ("unsealed", "Unsealed"),
                    ("released", "Released"),
                    ("restored", "Restored by the upgrade"),
                ],
                db_default="",
                default="",
                max_length=9,
            ),
        ),
        migrations.AddField(
            model_name="ledgerentry",
            name="until",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="limit",
            name="dated_steps",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="use",
            name="first_amount",
            field=database.fields.AmountField(null=True),
        ),
        migrations.AddField(
            model_name="use",
            name="first_until",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="use",
            name="uncovered_until",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="use",
            name="until",
            field=models.DateField(null=True),
        ),
        migrations.AlterField(
            model_name="ledgerentry",
            name="kind",
            field=models.CharField(
                choices=[
                    ("stated", "Stated"),
                    ("changed", "Changed"),
                    ("cancelled", "Cancelled"),
                    ("withdrawn", "Withdrawn"),
                    ("drawn", "Drawn"),
                    ("released", "Released"),
                    ("uncovered", "Uncovered"),
                    ("cleared", "No longer uncovered"),
                ],
                max_length=9,
            ),
        ),
        migrations.AddIndex(
            model_name="use",
            index=models.Index(
                condition=models.Q(("uncovered_until__isnull", False)),
                fields=["tso", "shipper", "uncovered_until"],
                name="use_uncovered",
            ),
        ),
        migrations.AddConstraint(
            model_name="use",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("until", None), ("until__gt", models.F("gas_day")), _connector="OR"
                ),
                name="use_ends_after_start",
            ),
        ),
        migrations.AddField(
            model_name="reportgap",
            name="report",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="exchange.message"
            ),
        ),
        append_only("credit_ledgerentry"),
        migrations.RunPython(restore_dropped_uses),
    ]
