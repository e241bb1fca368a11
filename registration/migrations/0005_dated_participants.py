from datetime import timedelta
from zoneinfo import ZoneInfo

import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.manager
from django.db import migrations, models


def recover_names(apps, schema_editor):
    """The audit log has every change of name. A day's first tells the name that was held until the day before."""
    entries = apps.get_model("registration", "AuditEntry").unscoped
    names = apps.get_model("registration", "FormerName").unscoped
    renamings = entries.filter(action="change-participant", before__has_key="name").select_related("program")
    for entry in renamings.order_by("program", "sequence"):
        last_date = entry.at.astimezone(ZoneInfo(entry.program.time_zone)).date() - timedelta(days=1)
        if last_date >= entry.program.first_date:
            defaults = {"program_id": entry.program_id, "name": entry.before["name"]}
            names.get_or_create(participant_id=entry.subject_id, last_date=last_date, defaults=defaults)


class Migration(migrations.Migration):

    dependencies = [
        ('registration', '0004_enrolment_ended_date'),
    ]

    operations = [
        migrations.CreateModel(
            name='EarlierTerms',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('last_date', models.DateField()),
                ('zones', django.contrib.postgres.fields.ArrayField(base_field=models.CharField(max_length=200), size=None)),
                ('details', models.JSONField()),
            ],
            options={
                'ordering': ['last_date'],
            },
            managers=[
                ('unscoped', django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name='FormerName',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('last_date', models.DateField()),
                ('name', models.CharField(max_length=200)),
            ],
            options={
                'ordering': ['last_date'],
            },
            managers=[
                ('unscoped', django.db.models.manager.Manager()),
            ],
        ),
        migrations.AddField(
            model_name='participant',
            name='first_date',
            field=models.DateField(help_text="Null if it takes part from the program's start.", null=True),
        ),
        migrations.AddField(
            model_name='participant',
            name='last_date',
            field=models.DateField(null=True),
        ),
        migrations.AddConstraint(
            model_name='participant',
            constraint=models.CheckConstraint(condition=models.Q(('last_date__gte', models.F('first_date'))), name='participant_dates'),
        ),
        migrations.AddField(
            model_name='earlierterms',
            name='participant',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='earlier_terms', to='registration.participant'),
        ),
        migrations.AddField(
            model_name='earlierterms',
            name='program',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='registration.program'),
        ),
        migrations.AddField(
            model_name='formername',
            name='participant',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='former_names', to='registration.participant'),
        ),
        migrations.AddField(
            model_name='formername',
            name='program',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='registration.program'),
        ),
        migrations.AddConstraint(
            model_name='earlierterms',
            constraint=models.UniqueConstraint(fields=('participant', 'last_date'), name='one_terms_a_day'),
        ),
        migrations.AddConstraint(
            model_name='formername',
            constraint=models.UniqueConstraint(fields=('participant', 'last_date'), name='one_name_a_day'),
        ),
        migrations.RunPython(recover_names, migrations.RunPython.noop),
    ]
