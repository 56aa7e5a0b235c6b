import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import database.fields
from positions.migrations._from_the_registry import bring_in


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("registry", "0002_positions_and_companies"),
    ]

    operations = [
        migrations.CreateModel(
            name="SoldBack",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("direction", models.CharField(max_length=3)),
                ("availability", models.CharField(max_length=3)),
                ("quantity", database.fields.AmountField()),
                ("unit", models.CharField(max_length=3)),
                ("account", models.CharField(blank=True, default="", max_length=35)),
                ("reference", models.CharField(max_length=35)),
                ("sold_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("is_included", models.BooleanField(default=False)),
                ("booked_then", models.TextField(blank=True, default="")),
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
                    "shipper",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="BookEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("direction", models.CharField(max_length=3)),
                ("known_from", models.DateTimeField()),
                ("known_until", models.DateTimeField(null=True)),
                ("account", models.CharField(blank=True, max_length=35)),
                ("availability", models.CharField(max_length=3)),
                ("quantity", database.fields.AmountField(help_text="In kWh/d.")),
                ("contract", models.TextField(blank=True)),
                ("contracted_at", models.DateTimeField(null=True)),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.point",
                    ),
                ),
                (
                    "shipper",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
                (
                    "sale",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.soldback",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("direction", models.CharField(max_length=3)),
                ("known_from", models.DateTimeField()),
                ("known_until", models.DateTimeField(null=True)),
                ("availability", models.CharField(max_length=3)),
                (
                    "price",
                    database.fields.AmountField(
                        help_text="For one unit of capacity for one gas day."
                    ),
                ),
                ("unit", models.CharField(max_length=3)),
                ("currency", models.CharField(max_length=3)),
                ("factor", database.fields.AmountField()),
                ("by", models.CharField(choices=[("day", "Day"), ("hour", "Hour")], max_length=4)),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.point",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="CeilingEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("direction", models.CharField(max_length=3)),
                ("known_from", models.DateTimeField()),
                ("known_until", models.DateTimeField(null=True)),
                ("source", models.BigIntegerField(db_index=True)),
                ("content", models.TextField()),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.point",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(
                        condition=models.Q(("known_until", None)),
                        fields=["point", "end", "start"],
                        name="ceilingentry_standing",
                    )
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end__gt", models.F("start"))),
                        name="ceilingentry_has_a_period",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Holding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("account", models.CharField(max_length=35)),
                ("direction", models.CharField(max_length=3)),
                ("availability", models.CharField(max_length=3)),
                ("quantity", database.fields.AmountField()),
                ("unit", models.CharField(max_length=3)),
                ("contract", models.TextField(blank=True, default="")),
                ("contracted_at", models.DateTimeField(null=True)),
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
                    "shipper",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(fields=["point", "end", "start"], name="holding_at_point"),
                    models.Index(fields=["account"], name="holding_of_account"),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end__gt", models.F("start"))),
                        name="holding_has_a_period",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Load",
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
                            ("holdings", "Holdings"),
                            ("nominations", "Nominations"),
                            ("tariffs", "Tariffs"),
                        ],
                        max_length=11,
                    ),
                ),
                ("loaded_at", models.DateTimeField()),
                ("loaded_by", models.CharField(max_length=300)),
                ("point_names", models.TextField()),
                ("scope", models.TextField()),
                ("summary", models.TextField()),
                ("changes", models.JSONField(default=list)),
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
            options={
                "indexes": [models.Index(fields=["tso", "kind", "-id"], name="load_by_tso")],
            },
        ),
        migrations.CreateModel(
            name="Nomination",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("direction", models.CharField(max_length=3)),
                ("known_from", models.DateTimeField()),
                ("known_until", models.DateTimeField(null=True)),
                ("account", models.CharField(max_length=35)),
                ("quantity", database.fields.AmountField(help_text="In kWh/d.")),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.point",
                    ),
                ),
                (
                    "shipper",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(
                        condition=models.Q(("known_until", None)),
                        fields=["point", "end", "start"],
                        name="nomination_standing",
                    )
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end__gt", models.F("start"))),
                        name="nomination_has_a_period",
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="soldback",
            index=models.Index(fields=["point", "end", "start"], name="soldback_at_point"),
        ),
        migrations.AddConstraint(
            model_name="soldback",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gt", models.F("start"))), name="soldback_has_a_period"
            ),
        ),
        migrations.AddIndex(
            model_name="bookentry",
            index=models.Index(
                condition=models.Q(("known_until", None)),
                fields=["point", "end", "start"],
                name="bookentry_standing",
            ),
        ),
        migrations.AddIndex(
            model_name="bookentry",
            index=models.Index(
                condition=models.Q(("known_until", None)),
                fields=["shipper", "point", "end"],
                name="bookentry_of_shipper",
            ),
        ),
        migrations.AddConstraint(
            model_name="bookentry",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gt", models.F("start"))), name="bookentry_has_a_period"
            ),
        ),
        migrations.AddIndex(
            model_name="tariff",
            index=models.Index(
                condition=models.Q(("known_until", None)),
                fields=["point", "end", "start"],
                name="tariff_standing",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariff",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gt", models.F("start"))), name="tariff_has_a_period"
            ),
        ),
        migrations.RunPython(bring_in),
    ]
