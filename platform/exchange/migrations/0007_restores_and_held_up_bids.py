from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0006_causes_of_alerts"),
    ]

    operations = [
        migrations.CreateModel(
            name="Restore",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("restored_at", models.DateTimeField()),
                ("number", models.BigIntegerField()),
                ("skipped_versions", models.PositiveSmallIntegerField()),
            ],
        ),
        migrations.AddField(
            model_name="webprocess",
            name="held_up",
            field=models.JSONField(default=dict),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("state", "pending")),
                fields=["lane", "-is_urgent", "id"],
                name="delivery_in_turn",
            ),
        ),
    ]
