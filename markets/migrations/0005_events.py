import django.contrib.postgres.fields
import django.db.models.manager
from django.db import migrations, models


def key(to, **options):
    return models.ForeignKey(to, models.PROTECT, **{"related_name": "+"} | options)


def event_key():
    return models.ForeignKey(
        "markets.event", models.DO_NOTHING, null=True, related_name="+", db_index=False, db_constraint=False
    )


def own_id():
    return models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")


class Migration(migrations.Migration):
    dependencies = [("markets", "0004_tariffs"), ("notifications", "0003_notice_occasion")]

    operations = [
        migrations.AddField(
            "event",
            "zone",
            models.CharField(max_length=200, blank=True, default="", help_text="If its orders name one whole zone."),
        ),
        migrations.AddField("event", "block", models.CharField(max_length=200, blank=True, default="")),
        migrations.AddField(
            "event",
            "order_ids",
            django.contrib.postgres.fields.ArrayField(
                models.BigIntegerField(), default=list, help_text="Those that called and changed it."
            ),
        ),
        migrations.AddField(
            "resourceevent",
            "kw",
            models.DecimalField(max_digits=18, decimal_places=3, null=True, help_text="Nominated, if any is."),
        ),
        migrations.AddField("eventhour", "event", event_key()),
        migrations.AddField("dispatch", "event", event_key()),
        migrations.CreateModel(
            "EventShare",
            fields=[
                ("id", own_id()),
                ("day", models.DateField()),
                ("start_at", models.DateTimeField()),
                ("end_at", models.DateTimeField()),
                ("is_cancelled", models.BooleanField(default=False)),
                ("zone", models.CharField(max_length=200)),
                ("program", key("registration.program")),
                ("event", key("markets.event", related_name="shares", db_index=False)),
                ("aggregator", key("registration.participant")),
                ("esp", key("registration.participant", null=True)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("event", "aggregator", "esp", "zone"), nulls_distinct=False, name="one_event_share"
                    )
                ]
            },
            managers=[("unscoped", django.db.models.manager.Manager())],
        ),
        migrations.CreateModel(
            "EventNotice",
            fields=[
                ("id", own_id()),
                ("program", key("registration.program")),
                ("event", key("markets.event")),
                ("notice", key("notifications.notice")),
            ],
            options={"abstract": False},
            managers=[("unscoped", django.db.models.manager.Manager())],
        ),
    ]
