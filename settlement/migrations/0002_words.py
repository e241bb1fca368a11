"""Give each issued statement its own words. For those of 0.1.0, the audit log tells the names held at issue."""

from collections import defaultdict

import django.db.models.deletion
import django.db.models.manager
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from drp.common.refusals import Refusal
from registration.rulebooks import part_of, rulebook_named

# As 0.1.0 worded them, whatever the rulebooks say by the time that this runs.
CHARGES = {
    "california-drp": [
        ("mnc-payment", "Monthly capacity", "capacity", "{mnc} MW × {monthly_capacity_price} $/MW-month"),
        ("ahc-payment", "Additional hourly capacity", "capacity", "{ahc} MW × {hourly_capacity_price} $/MW-hour"),
        ("energy-payment", "Energy curtailed", "energy", "{curtailed} MWh curtailed × {energy_price} $/MWh"),
        ("over-performance-payment", "Over-performance", "capacity", "({curtailed} MW curtailed − {mnc} MNC − {ahc} AHC) × {hourly_capacity_price} $/MW-hour"),
        ("mnc-penalty", "Monthly capacity penalty", "penalty", "−{mnc} MW × {monthly_capacity_price} $/MW-month × {failed_hours} failed ÷ {judged_hours} judged hours"),
        ("repeat-penalty", "Repeat failure penalty", "penalty", "{failed_events} failed events: −(the lesser of {repeat_penalty_share} × {mnc} MW × {monthly_capacity_price} $/MW-month and the {left_of_payment} $ left of the payment)"),
        ("ahc-penalty", "Additional capacity penalty", "penalty", "−({ahc} MW AHC − {ahc_performed} performed) × {hourly_capacity_price} $/MW-hour"),
        ("energy-penalty", "Energy penalty", "penalty", "−({mnc} MNC + {ahc} AHC − {curtailed} MWh curtailed) × ({real_time_price} real-time + {grid_management_price} grid management) $/MWh"),
        ("schedule-fee", "Schedule fee", "fee", "−({mnc} MNC + {ahc} AHC) MWh × {schedule_fee} $/MWh"),
    ],
    "caiso-pdr": [
        ("day-ahead-payment", "Day-ahead payment", "energy", "{cleared} MW × {day_ahead_price} $/MWh day-ahead"),
        ("deviation", "Deviation", "energy", "({performance} MWh performed − {cleared} cleared) × {real_time_price} $/MWh real-time"),
        ("esp-day-ahead", "ESP's day-ahead energy", "cost", "−{schedule} MWh scheduled × {day_ahead_price} $/MWh day-ahead"),
        ("esp-deviation", "ESP's deviation", "cost", "({schedule} MWh scheduled − {performance} performed − {metered} metered) × {real_time_price} $/MWh real-time"),
    ],
    "pjm-economic": [
        ("day-ahead-payment", "Day-ahead payment", "energy", "{cleared} MW × {day_ahead_rate} $/MWh, the rate for an LMP of {day_ahead_lmp} and a retail rate of {retail_rate}"),
        ("day-ahead-make-whole", "Day-ahead make-whole", "energy", "{bid_price} $/MWh bid × {cleared} MWh cleared + {shutdown_cost} $ to shut down − {day_ahead_paid} $ paid"),
        ("shortfall", "Shortfall", "penalty", "−{shortfall} MWh short of {cleared} cleared × ({real_time_lmp} real-time LMP + {reserve_price} reserves) $/MWh"),
        ("real-time-payment", "Real-time payment", "energy", "{real_time_energy} MWh ({performance} performed, {cleared} cleared) × {real_time_rate} $/MWh, the rate for an LMP of {real_time_lmp} and a retail rate of {retail_rate}"),
        ("real-time-floor", "Real-time floor", "energy", "−({real_time_paid} $ of real-time payments in the day)"),
        ("dispatch-make-whole", "Dispatch make-whole", "energy", "{strike_price} $/MWh strike × {performance} MWh + {shutdown_cost} $ to shut down − {earned} $ earned"),
        ("member-fee", "Special member's fee", "fee", "−({joining_fee} $ for the year + 10% of {net_payment} $), within the {room} $ left of the year's limit"),
        ("incentive-cost", "Share of incentives", "cost", "−({amount} $ of incentive) × {weight} ÷ {weights} MWh of real-time load in the zone, in whole cents"),
        ("reduction-cost", "Cost of reductions", "cost", "−({payment} $ paid − {incentive} $ of incentive)"),
        ("shortfall-credit", "Shortfall credit", "cost", "{shortfall} MWh short × (({real_time_lmp} real-time − {day_ahead_lmp} day-ahead LMP, if positive) + {reserve_price} reserves) $/MWh"),
    ],
    "pjm-emergency": [
        ("emergency-payment", "Emergency payment", "energy", "({difference} MWh × {loss_factor} loss factor − {load_management} under load management) × the higher of {real_time_lmp} real-time LMP and {floor_price} $/MWh"),
        ("emergency-cost", "Share of emergency payments", "cost", "−{amount} $ paid × {weight} ÷ {weights} MWh over day-ahead load (or of load, if no ESP was over), in whole cents"),
    ],
    "caiso-relief": [
        ("energy-payment", "Energy", "energy", "{paid_reduction} MW ({reduction} reduced, held between −0.1 and 1.5 × {reserved} reserved) × {minutes} ÷ 60 minutes × {energy_price} $/MWh"),
        ("reservation-payment", "Reservation", "capacity", "{reserved} MW × {reservation_price} $/MW-month × {curve}, the curve at an average performance of {average_performance}"),
        ("monthly-floor", "Monthly floor", "energy", "−({energy} $ for energy + {reservation} $ for reservation)"),
    ],
}
ADJUSTMENT = ("adjustment", "Adjustment", "adjustment", "{reason}")

# 0.1.0 could rename neither a facility nor a sponsor.
FACILITY_NAMES = """
    INSERT INTO settlement_facilityname (program_id, settlement_id, status, facility_id, name)
    SELECT program_id, settlement_id, status, facility.id, facility.name
    FROM (SELECT DISTINCT program_id, settlement_id, status FROM settlement_statement WHERE issued_at IS NOT NULL) issue
    JOIN registration_facility facility USING (program_id)
"""


def charges_of(rulebook):
    charges = CHARGES.get(rulebook)
    if charges is None:
        # An installation's own rulebook. Without it, the statement takes its words once it is installed again.
        try:
            rulebook_named(rulebook)
        except Refusal:
            return []
        charges = [(each.name, each.title, each.group, each.formula) for each in part_of(rulebook, "settlement.rulebooks").charges]
    return [dict(zip(("name", "title", "group", "formula"), each)) for each in (*charges, ADJUSTMENT)]


def keep_issued_words(apps, schema_editor):
    Program, Participant, AuditEntry = (apps.get_model("registration", name) for name in ("Program", "Participant", "AuditEntry"))
    Statement, StatementWords = (apps.get_model("settlement", name) for name in ("Statement", "StatementWords"))
    issued = Statement.unscoped.exclude(issued_at=None)
    for program in Program.unscoped.filter(pk__in=issued.values("program")).select_related("sponsor"):
        log = AuditEntry.unscoped.filter(program=program).order_by("sequence")
        # A sandbox's clock stands still, so the order of events is told by sequence, not by time.
        issue_of = dict(log.filter(action="issue-statement").values_list("subject_id", "sequence"))
        changes = defaultdict(list)
        for entry in log.filter(action__in=["change-participant", "change-program"]):
            changes[entry.subject_type, entry.subject_id].append(entry)

        def held(subject, field, sequence):
            """What the first later change replaced, or else today's value."""
            later = (each.before or {} for each in changes[subject._meta.label_lower, subject.pk] if each.sequence > sequence)
            return next((before[field] for before in later if field in before), getattr(subject, field))

        operator = Participant.unscoped.filter(program=program, role="operator").order_by("pk").first()
        charges, words = charges_of(program.rulebook_name), []
        for statement in issued.filter(program=program).select_related("participant"):
            at = issue_of.get(statement.pk, program.sequence)
            words.append(
                StatementWords(
                    program=program,
                    statement=statement,
                    participant_name=held(statement.participant, "name", at),
                    program_name=held(program, "name", at),
                    sponsor_name=program.sponsor.name,
                    operator=f"{held(operator, 'name', at)} {held(operator, 'email', at)}".strip() if operator else "",
                    charges=charges,
                )
            )
        StatementWords.unscoped.bulk_create(words, batch_size=500)


class Migration(migrations.Migration):

    dependencies = [
        ('registration', '0001_initial'),
        ('settlement', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='StatementWords',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('participant_name', models.CharField(max_length=200)),
                ('program_name', models.CharField(max_length=200)),
                ('sponsor_name', models.CharField(max_length=200)),
                ('operator', models.TextField(blank=True, help_text='Its name and email address.')),
                ('charges', models.JSONField(help_text="The name, title, group and formula of each, in the statement's order.")),
                ('program', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='registration.program')),
                ('statement', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='words', to='settlement.statement')),
            ],
            managers=[
                ('unscoped', django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name='FacilityName',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('status', models.CharField(choices=[('draft', 'Draft'), ('preliminary', 'Preliminary'), ('final', 'Final')], max_length=20)),
                ('name', models.CharField(max_length=200)),
                ('facility', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='registration.facility')),
                ('program', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='registration.program')),
                ('settlement', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='settlement.settlement')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('settlement', 'status', 'facility'), name='one_name_an_issue')],
            },
            managers=[
                ('unscoped', django.db.models.manager.Manager()),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='facilityname',
            trigger=pgtrigger.compiler.Trigger(name='words_are_fixed', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='d5a2d06eb01feaf6a34129f4038e20825d3cd368', operation='UPDATE OR DELETE', pgid='pgtrigger_words_are_fixed_60c26', table='settlement_facilityname', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='statementwords',
            trigger=pgtrigger.compiler.Trigger(name='words_are_fixed', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='f4430b0f8102bf183b0b92af953d3904384502eb', operation='UPDATE OR DELETE', pgid='pgtrigger_words_are_fixed_38182', table='settlement_statementwords', when='BEFORE')),
        ),
        migrations.RunPython(keep_issued_words, migrations.RunPython.noop),
        migrations.RunSQL(FACILITY_NAMES, migrations.RunSQL.noop),
    ]
