import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

from curtailment.migrations._into_orders import bring_in


class Migration(migrations.Migration):
    dependencies = [
        ("curtailment", "0002_positions"),
        ("positions", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="curtailment",
            name="is_quiet",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="curtailment",
            name="origin",
            field=models.CharField(
                choices=[("xml", "XML"), ("form", "Form"), ("congestion", "Congestion")],
                default="xml",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="curtailment",
            name="points",
            field=models.ManyToManyField(related_name="+", to="registry.point"),
        ),
        migrations.AddField(
            model_name="curtailmentsettings",
            name="lead_minutes",
            field=models.PositiveSmallIntegerField(
                default=75,
                help_text="A later cut still goes out, with a warning and a mark in the register.",
                validators=[django.core.validators.MaxValueValidator(10080)],
                verbose_name="minutes ahead of a gas hour by which its cut is to be told",
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="is_ended",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="version",
            name="figures",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="version",
            name="holds_from",
            field=models.DateTimeField(default=django.utils.timezone.now),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="version",
            name="origin",
            field=models.CharField(
                choices=[("xml", "XML"), ("form", "Form"), ("congestion", "Congestion")],
                default="xml",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="version",
            name="terms",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="curtailment",
            name="published_as",
            field=models.CharField(blank=True, default="", max_length=40),
        ),
        migrations.AddField(
            model_name="curtailment",
            name="reason",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="curtailmentsettings",
            name="planned_deadline_hours",
            field=models.PositiveSmallIntegerField(
                default=48,
                help_text="But no later than the lead time before the cut begins.",
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(720),
                ],
                verbose_name="hours to acknowledge a notice that is sent more than a day ahead",
            ),
        ),
        migrations.CreateModel(
            name="Misfit",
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
                (
                    "curtailment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="misfits",
                        to="curtailment.curtailment",
                    ),
                ),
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
        migrations.RunPython(bring_in),
        migrations.RemoveField(
            model_name="curtailment",
            name="as_meant",
        ),
        migrations.RemoveField(
            model_name="curtailment",
            name="basis",
        ),
        migrations.RemoveField(
            model_name="curtailment",
            name="is_out_of_date",
        ),
    ]
