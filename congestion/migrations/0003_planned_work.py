import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("congestion", "0002_standing_totals"),
        ("outages", "0001_initial"),
    ]

    operations = [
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
    ]
