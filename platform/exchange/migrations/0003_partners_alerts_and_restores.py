import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0002_as4_letters_and_web_processes"),
        ("registry", "0003_technical_data_and_choices"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="uploaded_as",
            field=models.CharField(
                db_default="", default="", max_length=255, verbose_name="file name"
            ),
        ),
        migrations.RemoveConstraint(
            model_name="transmission",
            name="each_transmission_once",
        ),
        migrations.AddField(
            model_name="agreement",
            name="retry_count",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="agreement",
            name="retry_interval_seconds",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="agreement",
            name="tls_key",
            field=models.CharField(blank=True, default="", max_length=255),
        ),
        migrations.AddField(
            model_name="transmission",
            name="receiver_role",
            field=models.CharField(blank=True, default="", max_length=255),
        ),
        migrations.AddField(
            model_name="transmission",
            name="sender_role",
            field=models.CharField(blank=True, default="", max_length=255),
        ),
        migrations.AddField(
            model_name="transmission",
            name="service",
            field=models.CharField(blank=True, default="", max_length=255),
        ),
        migrations.AlterField(
            model_name="agreement",
            name="reference",
            field=models.CharField(db_index=True, max_length=255, verbose_name="AgreementRef"),
        ),
        migrations.AddConstraint(
            model_name="agreement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "retired"), _negated=True),
                fields=("reference", "party_id"),
                name="one_live_agreement_of_a_name",
            ),
        ),
        migrations.AddConstraint(
            model_name="transmission",
            constraint=models.UniqueConstraint(
                fields=("agreement", "way", "ebms_id", "state"), name="each_transmission_once"
            ),
        ),
        migrations.AddField(
            model_name="message",
            name="omissions",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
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
