import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0005_message_omissions"),
        ("registry", "0004_edigas_version"),
    ]

    operations = [
        migrations.AddField(
            model_name="alert",
            name="cause",
            field=models.CharField(db_default="", default="", max_length=50),
        ),
        migrations.AddField(
            model_name="alert",
            name="cause_key",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="letter",
            name="inviter",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.participant",
            ),
        ),
        migrations.AlterField(
            model_name="delivery",
            name="state",
            field=models.CharField(
                choices=[
                    ("pending", "Not yet delivered"),
                    ("delivered", "Delivered"),
                    ("failed", "Delivery failed"),
                    ("cleared", "Failed and cleared"),
                    ("superseded", "Superseded"),
                ],
                default="pending",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="message",
            name="state",
            field=models.CharField(
                choices=[
                    ("accepted", "Received"),
                    ("repeated", "Repeated"),
                    ("refused", "Refused"),
                    ("unreadable", "Unreadable"),
                    ("error", "Not processed"),
                    ("queued", "Not yet delivered"),
                    ("delivered", "Delivered"),
                    ("failed", "Delivery failed"),
                    ("acknowledged", "Acknowledged"),
                    ("rejected", "Refused by the recipient"),
                ],
                max_length=12,
            ),
        ),
        migrations.AddIndex(
            model_name="alert",
            index=models.Index(fields=["cause_key", "cause"], name="alert_by_cause"),
        ),
    ]
