from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0004_terms_for_each_as4_partner"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="omissions",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
    ]
