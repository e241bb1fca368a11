from django.db import migrations, models

# The audit log tells an ending from a change, and which periods had been made by then.
MARK_ENDINGS = """
    UPDATE registration_enrolment SET ended_date = endings.until
    FROM (
        SELECT period.id, min((ending.after ->> 'until')::date) AS until
        FROM registration_auditentry ending
        JOIN registration_enrolment cut ON cut.id = ending.subject_id
        JOIN registration_enrolment period USING (facility_id, aggregator_id)
        JOIN registration_auditentry made ON made.subject_type = ending.subject_type AND made.subject_id = period.id
        WHERE ending.subject_type = 'registration.enrolment' AND ending.action = 'end-enrolment'
            AND ending.after ->> 'reason' <> 'It is changed.'
            AND made.action = 'enrol' AND made.sequence < ending.sequence
        GROUP BY period.id
    ) endings
    WHERE endings.id = registration_enrolment.id
"""


class Migration(migrations.Migration):
    dependencies = [("registration", "0003_verified_email")]

    operations = [
        migrations.AddField(
            model_name="enrolment",
            name="ended_date",
            field=models.DateField(
                help_text="If its agreement was ended, the last day that a change may have.", null=True
            ),
        ),
        migrations.RunSQL(MARK_ENDINGS, migrations.RunSQL.noop),
    ]
