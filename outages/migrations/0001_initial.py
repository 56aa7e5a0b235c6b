import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import database.fields
from database.append_only import append_only


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("registry", "0003_technical_data_and_choices"),
    ]

    operations = [
        migrations.CreateModel(
            name="Outage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("version", models.PositiveSmallIntegerField()),
                ("kind", models.CharField(max_length=12)),
                ("status", models.CharField(max_length=3)),
                ("published_at", models.DateTimeField()),
                ("unit", models.CharField(max_length=3)),
                ("technical", database.fields.AmountField()),
                ("available", database.fields.AmountField()),
                ("balancing_zone", models.CharField(max_length=16)),
                ("is_planned", models.BooleanField()),
                ("reason", models.TextField(blank=True)),
                ("subject", models.CharField(db_index=True, max_length=40)),
                ("direction", models.CharField(max_length=3)),
                ("announced_at", models.DateTimeField()),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.point",
                    ),
                ),
                (
                    "tso",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="OutageSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "publishes",
                    models.BooleanField(
                        default=False,
                        help_text="Forms then start with the tick set. The API follows this unless it is told otherwise, and a CAPCUR by XML always does.",
                        verbose_name="publish congestions and broadcasts",
                    ),
                ),
                (
                    "notice_days",
                    models.PositiveSmallIntegerField(
                        default=42,
                        help_text="Work that is announced later earns a warning.",
                        validators=[django.core.validators.MaxValueValidator(730)],
                        verbose_name="period of notice for planned work (days)",
                    ),
                ),
                (
                    "wants_messages",
                    models.BooleanField(
                        default=False,
                        help_text="To your mailbox and over your connection, for you to pass on. This platform is no registered inside-information platform.",
                        verbose_name="send us each urgent market message",
                    ),
                ),
                (
                    "tso",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "outage settings",
            },
        ),
        migrations.CreateModel(
            name="Version",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("version", models.PositiveSmallIntegerField()),
                ("kind", models.CharField(max_length=12)),
                ("status", models.CharField(max_length=3)),
                ("published_at", models.DateTimeField()),
                ("unit", models.CharField(max_length=3)),
                ("technical", database.fields.AmountField()),
                ("available", database.fields.AmountField()),
                ("balancing_zone", models.CharField(max_length=16)),
                ("is_planned", models.BooleanField()),
                ("reason", models.TextField(blank=True)),
                ("umm", models.BinaryField()),
                (
                    "outage",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="outages.outage",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="outage",
            index=models.Index(
                condition=models.Q(("status", "62G")), fields=["start", "id"], name="active_outages"
            ),
        ),
        migrations.AddIndex(
            model_name="outage",
            index=models.Index(
                condition=models.Q(("status", "62G"), _negated=True),
                fields=["end", "id"],
                name="finished_outages",
            ),
        ),
        migrations.AddIndex(
            model_name="outage",
            index=models.Index(fields=["end", "id"], name="outage_by_end"),
        ),
        migrations.AddIndex(
            model_name="outage",
            index=models.Index(fields=["point", "end", "start"], name="outage_by_point"),
        ),
        migrations.AddIndex(
            model_name="outage",
            index=models.Index(fields=["tso", "end"], name="outage_by_tso"),
        ),
        migrations.AddIndex(
            model_name="outage",
            index=models.Index(fields=["published_at", "id"], name="outage_by_publication"),
        ),
        migrations.AddConstraint(
            model_name="outage",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gt", models.F("start"))), name="outage_ends_after_start"
            ),
        ),
        migrations.AddConstraint(
            model_name="version",
            constraint=models.UniqueConstraint(
                fields=("outage", "version"), name="outage_version_once"
            ),
        ),
        append_only("outages_version"),
    ]
