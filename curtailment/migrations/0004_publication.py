import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("curtailment", "0003_stored_orders"),
    ]

    operations = [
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
    ]
