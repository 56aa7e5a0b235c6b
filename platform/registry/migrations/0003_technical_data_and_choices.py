import django.db.models.deletion
from django.db import migrations, models

import database.fields


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0002_positions_and_companies"),
    ]

    operations = [
        migrations.AddField(
            model_name="point",
            name="balancing_zone",
            field=models.CharField(blank=True, max_length=16),
        ),
        migrations.AddField(
            model_name="point",
            name="technical_entry",
            field=database.fields.AmountField(
                blank=True, null=True, verbose_name="technical entry capacity (kWh/h)"
            ),
        ),
        migrations.AddField(
            model_name="point",
            name="technical_exit",
            field=database.fields.AmountField(
                blank=True, null=True, verbose_name="technical exit capacity (kWh/h)"
            ),
        ),
        migrations.AddField(
            model_name="participant",
            name="distinct_identifications",
            field=models.BooleanField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="participant",
            name="edigas_version",
            field=models.CharField(
                db_default="6.1", default="6.1", max_length=3, verbose_name="Edig@s version"
            ),
        ),
        migrations.CreateModel(
            name="PickedColumn",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.TextField()),
                ("heading", models.TextField()),
                ("column", models.TextField()),
                (
                    "participant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
            ],
        ),
    ]
