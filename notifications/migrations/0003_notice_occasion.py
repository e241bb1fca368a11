from django.db import migrations, models

# A key was its occasion, and then " order N" if an order amended it.
FROM_KEYS = r"""
    UPDATE notifications_notice SET occasion = regexp_replace(key, ' order \d+$', '');
    SET CONSTRAINTS ALL IMMEDIATE;
"""


class Migration(migrations.Migration):
    dependencies = [("notifications", "0002_contact_member")]

    operations = [
        migrations.AddField(
            "notice",
            "occasion",
            models.CharField(
                max_length=300, default="", help_text="What a notice has in common with those that amend it."
            ),
            preserve_default=False,
        ),
        migrations.AlterField(
            "notice",
            "key",
            models.CharField(max_length=300, help_text="Identifies the notice, so that it is not issued twice."),
        ),
        migrations.RunSQL(FROM_KEYS, migrations.RunSQL.noop),
    ]
