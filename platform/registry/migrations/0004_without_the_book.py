from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0003_technical_data_and_choices"),
        # These have copied what the three tables held.
        ("positions", "0001_initial"),
        ("curtailment", "0003_stored_orders"),
    ]

    operations = [
        migrations.DeleteModel(name="CeilingEntry"),
        migrations.DeleteModel(name="Holding"),
        migrations.DeleteModel(name="SoldBack"),
    ]
