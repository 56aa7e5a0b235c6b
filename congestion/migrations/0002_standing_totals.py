from typing import Any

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
        migrations.AlterField(
            model_name="congestion",
            name="state",
            field=models.CharField(
                choices=[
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
        migrations.RunPython(watch_totals_with_nothing_to_cut, migrations.RunPython.noop),
    ]
