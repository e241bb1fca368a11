import django.db.models.manager
from django.db import migrations, models
from django.db.models import PROTECT


class Migration(migrations.Migration):
    dependencies = [("notifications", "0007_wording"), ("registration", "0009_customers")]

    operations = [
        migrations.AddField(
            "contact",
            "customer",
            models.ForeignKey(
                "registration.customer", PROTECT, help_text="Whose own site contact it is.", null=True, related_name="+"
            ),
        ),
        migrations.CreateModel(
            "SiteAcknowledgement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("given_at", models.DateTimeField()),
                ("given_by", models.CharField(max_length=200)),
                ("via", models.CharField(max_length=40)),
                ("facility", models.ForeignKey("registration.facility", PROTECT, related_name="+")),
                (
                    "notice",
                    models.ForeignKey(
                        "notifications.notice", PROTECT, db_index=False, related_name="site_acknowledgements"
                    ),
                ),
                ("program", models.ForeignKey("registration.program", PROTECT, related_name="+")),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("notice", "facility"), name="one_acknowledgement_a_site")
                ]
            },
            managers=[("unscoped", django.db.models.manager.Manager())],
        ),
    ]
