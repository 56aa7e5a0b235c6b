from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0002_as4_letters_and_web_processes"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="uploaded_as",
            field=models.CharField(
                db_default="", default="", max_length=255, verbose_name="file name"
            ),
        ),
    ]
