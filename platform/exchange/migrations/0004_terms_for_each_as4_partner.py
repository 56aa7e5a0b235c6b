from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0003_file_name_of_an_upload"),
        ("registry", "0002_positions_and_companies"),
    ]

    operations = [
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
    ]
