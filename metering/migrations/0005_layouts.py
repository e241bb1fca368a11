from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("metering", "0004_received_energy")]

    operations = [
        migrations.AddField(
            model_name="sender",
            name="layouts",
            field=models.JSONField(db_default=[], default=list, help_text="One for each kind of table that it sends."),
        ),
        migrations.AddField(
            model_name="source",
            name="first_rows",
            field=models.JSONField(db_default=[], default=list, help_text="Of each table, to mark a layout on."),
        ),
    ]
