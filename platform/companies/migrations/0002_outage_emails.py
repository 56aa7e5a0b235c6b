from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("companies", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="subscription",
            name="outages",
            field=models.BooleanField(default=False),
        ),
    ]
