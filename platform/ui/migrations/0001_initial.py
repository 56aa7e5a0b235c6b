from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Sending",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("digest", models.CharField(max_length=64)),
                ("sent_at", models.DateTimeField(db_index=True)),
                ("result_url", models.TextField(blank=True)),
                ("outcome", models.TextField(blank=True)),
            ],
        ),
    ]
