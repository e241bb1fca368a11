import django.contrib.postgres.constraints
import django.contrib.postgres.fields.ranges
import django.db.models.deletion
import django.db.models.manager
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('registration', '0007_background_requests'),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name='enrolledmeter',
            name='a_meter_counts_once',
        ),
        migrations.AddConstraint(
            model_name='enrolledmeter',
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(expressions=[('meter', '='), ('program', '='), (models.Func('first_date', 'last_date', django.contrib.postgres.fields.ranges.RangeBoundary(inclusive_upper=True), function='daterange', output_field=django.contrib.postgres.fields.ranges.DateRangeField()), '&&')], name='a_meter_counts_once'),
        ),
        migrations.CreateModel(
            name='Pair',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('status', models.CharField(choices=[('offered', 'Waits for the other operator'), ('asked', 'Waits for this operator'), ('allowed', 'Allowed'), ('ended', 'Not allowed')], max_length=10)),
                ('last_date', models.DateField(help_text='The last day on which it was allowed, if it is no longer.', null=True)),
                ('other', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='registration.program')),
                ('program', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='registration.program')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('program', 'other'), name='one_pair'), models.CheckConstraint(condition=models.Q(('program', models.F('other')), _negated=True), name='a_pair_is_of_two')],
            },
            managers=[
                ('unscoped', django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name='OutsideEventDay',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('day', models.DateField()),
                ('meter', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='registration.meter')),
                ('program', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='registration.program')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('program', 'day', 'meter'), name='one_outside_event_day')],
            },
            managers=[
                ('unscoped', django.db.models.manager.Manager()),
            ],
        ),
    ]
