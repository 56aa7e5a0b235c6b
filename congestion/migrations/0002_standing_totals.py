from typing import Any

import django.db.models.deletion
from django.db import migrations, models
from django.utils import timezone


def watch_totals_with_nothing_to_cut(apps: Any, editor: Any) -> None:
    """They were forgotten once they were settled. A worker brings them into the book."""
    now, job = timezone.now(), apps.get_model("exchange", "Job")
    relieved = apps.get_model("congestion", "Congestion").objects.filter(state="relieved")
    for pk in relieved.filter(end__gt=now).values_list("pk", flat=True):
        job.objects.get_or_create(kind="congestion.settle", key=pk, defaults={"due_at": now})


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0002_positions"),
        ("congestion", "0001_initial"),
        ("exchange", "0002_as4_letters_and_web_processes"),
        ("outages", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="congestion",
            name="basis",
            field=models.CharField(default="held", max_length=11),
        ),
        migrations.AddField(
            model_name="congestion",
            name="digest",
            field=models.CharField(blank=True, default="", max_length=64),
        ),
        migrations.AddField(
            model_name="congestion",
            name="waits_for",
            field=models.ManyToManyField(related_name="+", to="auctions.auction"),
        ),
        migrations.AddField(
            model_name="congestion",
            name="notify_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="congestion",
            name="publishes",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="congestion",
            name="reason",
            field=models.TextField(blank=True, default="", help_text="For the public."),
        ),
        migrations.AlterField(
            model_name="congestion",
            name="state",
            field=models.CharField(
                choices=[
                    ("planned", "Planned"),
                    ("buying", "Buying back"),
                    ("cut", "Cut"),
                    ("relieved", "Nothing to cut"),
                    ("called_off", "Called off"),
                    ("lifted", "Lifted"),
                    ("failed", "Not cut"),
                ],
                db_index=True,
                default="buying",
                max_length=10,
            ),
        ),
        migrations.CreateModel(
            name="UnmailedOutage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "outage",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="outages.outage",
                    ),
                ),
            ],
        ),
        migrations.RunPython(watch_totals_with_nothing_to_cut, migrations.RunPython.noop),
    ]
