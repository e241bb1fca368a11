import django.db.models.manager
from django.db import migrations, models
from django.db.models import PROTECT, Q

ROLES = [
    ("sponsor", "Sponsor"),
    ("operator", "Operator"),
    ("aggregator", "Aggregator"),
    ("iou", "IOU"),
    ("esp", "ESP"),
    ("iso", "ISO"),
    ("customer", "Customer"),
]
# Postgres alters no table whose deferred checks are still waiting.
MAKE_CUSTOMERS = """
    SET CONSTRAINTS ALL IMMEDIATE;
    INSERT INTO registration_participant (program_id, aggregator_id, name, role, zones, email, details)
    SELECT program_id, aggregator_id, customer, 'customer', '{}', '', '{}' FROM registration_enrolment
    GROUP BY program_id, aggregator_id, customer ORDER BY min(id);
    UPDATE registration_enrolment period SET customer_party_id = party.id FROM registration_participant party
    WHERE party.aggregator_id = period.aggregator_id AND party.name = period.customer;
    UPDATE registration_invitation sent SET inviter_id = member.participant_id FROM registration_membership member
    WHERE member.program_id = sent.program_id AND member.user_id = sent.invited_by_id;
    SET CONSTRAINTS ALL DEFERRED;
"""
DROP_CUSTOMERS = """
    SET CONSTRAINTS ALL IMMEDIATE;
    UPDATE registration_enrolment SET customer_party_id = NULL;
    UPDATE registration_enrolmentrequest SET customer_party_id = NULL;
    DELETE FROM registration_participant WHERE role = 'customer';
"""


def owner(**options):
    text = "`customer` is the name that it enrolled under."
    return models.ForeignKey("registration.customer", PROTECT, related_name="enrolments", help_text=text, **options)


class Migration(migrations.Migration):
    dependencies = [("registration", "0008_pairs")]

    operations = [
        migrations.CreateModel(
            "Customer",
            fields=[],
            options={"proxy": True, "indexes": [], "constraints": []},
            bases=("registration.participant",),
            managers=[("unscoped", django.db.models.manager.Manager())],
        ),
        migrations.RemoveConstraint("membership", "one_side_in_a_program"),
        migrations.AddConstraint(
            "membership", models.UniqueConstraint(fields=("participant", "user"), name="one_membership_a_party")
        ),
        migrations.RemoveConstraint("participant", "participant_name"),
        migrations.AddConstraint(
            "participant",
            models.UniqueConstraint(condition=~Q(role="customer"), fields=("program", "name"), name="participant_name"),
        ),
        migrations.AddField(
            "participant",
            "aggregator",
            models.ForeignKey(
                "registration.participant", PROTECT, db_index=False, help_text="A customer's.", null=True, related_name="+"
            ),
        ),
        migrations.AlterField("participant", "role", models.CharField(choices=ROLES, max_length=20)),
        migrations.AlterField("review", "role", models.CharField(choices=ROLES, max_length=20)),
        migrations.AddIndex("participant", models.Index(fields=["aggregator", "name"], name="customer_name")),
        migrations.AddConstraint(
            "participant",
            models.CheckConstraint(
                condition=Q(role="customer", aggregator__isnull=False) | ~Q(role="customer") & Q(aggregator=None),
                name="only_a_customer_has_an_aggregator",
            ),
        ),
        migrations.AddField(
            "enrolmentrequest",
            "customer_party",
            models.ForeignKey(
                "registration.customer",
                PROTECT,
                help_text="Null to find it by name when cleared.",
                null=True,
                related_name="requests",
            ),
        ),
        migrations.AddField(
            "invitation",
            "inviter",
            models.ForeignKey(
                "registration.participant",
                PROTECT,
                help_text="The party for which `invited_by` acted.",
                null=True,
                related_name="+",
            ),
        ),
        migrations.AddField("enrolment", "customer_party", owner(null=True)),
        migrations.RunSQL(MAKE_CUSTOMERS, DROP_CUSTOMERS),
        migrations.AlterField("enrolment", "customer_party", owner()),
    ]
