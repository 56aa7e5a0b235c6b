from decimal import Decimal

import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import registry.db.fields
from registry.db.append_only import append_only


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("exchange", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="CreditSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "warning_percent",
                    models.PositiveSmallIntegerField(
                        default=80,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="warn when use reaches (% of the limit)",
                    ),
                ),
                (
                    "expiry_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="warn before a limit expires (days)",
                    ),
                ),
                (
                    "reports_daily",
                    models.BooleanField(
                        default=False, verbose_name="send a usage report as each gas day starts"
                    ),
                ),
                ("last_daily_report", models.DateField(editable=False, null=True)),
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
                "verbose_name": "credit settings",
            },
        ),
        migrations.CreateModel(
            name="Limit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("framework", models.CharField(max_length=35)),
                ("currency", models.CharField(max_length=3)),
                ("status", models.CharField(max_length=3)),
                ("amount", registry.db.fields.AmountField()),
                ("outside_use", registry.db.fields.AmountField(default=Decimal("0"))),
                ("platform_use", registry.db.fields.AmountField(default=Decimal("0"))),
                ("identification", models.CharField(max_length=35)),
                ("document", models.CharField(max_length=35)),
                (
                    "shipper",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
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
            name="Use",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[("booking", "Booking"), ("bid_security", "Bid security")],
                        default="booking",
                        max_length=12,
                    ),
                ),
                ("reference", models.CharField(max_length=100)),
                ("framework", models.CharField(max_length=35)),
                ("currency", models.CharField(max_length=3)),
                ("amount", registry.db.fields.AmountField()),
                ("gas_day", models.DateField()),
                ("drawn_at", models.DateTimeField()),
                ("released_at", models.DateTimeField(null=True)),
                ("is_sealed", models.BooleanField(default=False)),
                (
                    "shipper",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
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
            name="LedgerEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("framework", models.CharField(max_length=35)),
                ("currency", models.CharField(max_length=3)),
                ("status", models.CharField(max_length=3)),
                ("amount", registry.db.fields.AmountField()),
                ("outside_use", registry.db.fields.AmountField(default=Decimal("0"))),
                ("platform_use", registry.db.fields.AmountField(default=Decimal("0"))),
                ("at", models.DateTimeField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("stated", "Stated"),
                            ("changed", "Changed"),
                            ("cancelled", "Cancelled"),
                            ("withdrawn", "Withdrawn"),
                            ("drawn", "Drawn"),
                            ("released", "Released"),
                        ],
                        max_length=9,
                    ),
                ),
                ("moved", registry.db.fields.AmountField(null=True)),
                (
                    "message",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="exchange.message",
                    ),
                ),
                (
                    "limit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="credit.limit",
                    ),
                ),
                (
                    "use",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="credit.use",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CreditWarning",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("nearly_full", "Nearly full"),
                            ("overdrawn", "Overdrawn"),
                            ("expiring", "Expiring"),
                        ],
                        max_length=11,
                    ),
                ),
                ("subject", models.CharField(max_length=100)),
                ("text", models.TextField()),
                ("raised_at", models.DateTimeField()),
                ("cleared_at", models.DateTimeField(null=True)),
                (
                    "shipper",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
                (
                    "tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("cleared_at", None)),
                        fields=("tso", "shipper", "kind", "subject"),
                        name="warning_once",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="limit",
            constraint=models.UniqueConstraint(
                fields=("tso", "shipper", "identification"), name="limit_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="limit",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gt", models.F("start"))), name="limit_ends_after_start"
            ),
        ),
        migrations.AddConstraint(
            model_name="use",
            constraint=models.UniqueConstraint(
                fields=("tso", "origin", "reference"), name="use_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerentry",
            constraint=models.CheckConstraint(
                condition=models.Q(("message", None), ("use", None), _connector="XOR"),
                name="entry_has_one_cause",
            ),
        ),
        append_only("credit_ledgerentry"),
    ]
