from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0003_technical_data"),
    ]

    operations = [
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
    ]
