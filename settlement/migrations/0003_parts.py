"""Rows belong to parts. Each stored settlement becomes one part with the same id, so no row of the ledger is rewritten."""

import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.manager
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

ONE_PART_EACH = """
    INSERT INTO settlement_part (id, program_id, month, round, digest, version, source_ids, shares, missing, holds)
    SELECT id, program_id, month, 0, digest, '', '[]', '[]', '[]', '[]' FROM settlement_settlement;
    SELECT setval(pg_get_serial_sequence('settlement_part', 'id'), max(id)) FROM settlement_part;
    ALTER TABLE settlement_settlement DISABLE TRIGGER USER;
    UPDATE settlement_settlement SET
        part_ids = ARRAY[id],
        holds = jsonb_path_query_array(missing, '$[*] ? (@ starts with "A reviewer holds or disputes")');
    SET CONSTRAINTS ALL IMMEDIATE;
    ALTER TABLE settlement_settlement ENABLE TRIGGER USER;
"""


class Migration(migrations.Migration):

    dependencies = [
        ('registration', '0005_dated_participants'),
        ('settlement', '0002_words'),
    ]

    operations = [
        migrations.CreateModel(
            name='Part',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField()),
                ('round', models.SmallIntegerField(default=0)),
                ('number', models.IntegerField(help_text='Which run of facilities, in the order that they joined.', null=True)),
                ('digest', models.CharField(help_text='Of all that it holds. Blank while its rows are being written.', max_length=64)),
                ('version', models.CharField(help_text='Of the inputs, readings aside, that last gave this result.', max_length=64)),
                ('source_ids', models.JSONField(default=list, help_text='The meter files and estimates that were in force then.')),
                ('shares', models.JSONField(default=list, help_text="Each participant's cents, cents passed on, and checksum.")),
                ('sums', models.JSONField(help_text="What it gives to the round's combining.", null=True)),
                ('missing', models.JSONField(default=list)),
                ('holds', models.JSONField(default=list)),
                ('hours', models.BinaryField(help_text='As measured, in an Arrow stream, if the next round prices them.', null=True)),
                ('baselines', models.BinaryField(help_text='Likewise.', null=True)),
            ],
            managers=[
                ('unscoped', django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name='PartTask',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('snapshot', models.CharField(help_text='The state of the database that it reads.', max_length=100)),
                ('month', models.DateField()),
                ('through', models.DateField()),
                ('round', models.SmallIntegerField()),
                ('number', models.IntegerField()),
                ('first_facility', models.BigIntegerField()),
                ('last_facility', models.BigIntegerField()),
                ('carried', models.JSONField()),
                ('totals', models.JSONField(help_text='What the round before combined.', null=True)),
                ('earlier_part_id', models.BigIntegerField(help_text="The same facilities' part of the round before.", null=True)),
                ('version', models.CharField(max_length=64)),
                ('source_ids', models.JSONField()),
                ('part_id', models.BigIntegerField(help_text='Its result, once it is done.', null=True)),
            ],
            options={
                'abstract': False,
            },
            managers=[
                ('unscoped', django.db.models.manager.Manager()),
            ],
        ),
        migrations.RemoveField(
            model_name='monthpart',
            name='program',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='baseline',
            name='no_insert',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='baseline',
            name='no_update',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='baseline',
            name='no_move',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='baseline',
            name='no_delete',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='entry',
            name='no_insert',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='entry',
            name='no_update',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='entry',
            name='no_move',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='entry',
            name='no_delete',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='performance',
            name='no_insert',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='performance',
            name='no_update',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='performance',
            name='no_move',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='performance',
            name='no_delete',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='subtotal',
            name='no_insert',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='subtotal',
            name='no_update',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='subtotal',
            name='no_move',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='subtotal',
            name='no_delete',
        ),
        migrations.AddField(
            model_name='settlement',
            name='holds',
            field=models.JSONField(default=list, help_text='Those of the sentences that tell of a review.'),
        ),
        migrations.AddField(
            model_name='settlement',
            name='part_ids',
            field=django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), default=list, help_text='The parts that hold its rows.', size=None),
        ),
        migrations.AlterField(
            model_name='settlement',
            name='causes',
            field=models.JSONField(default=list, help_text='The codes of what changed since the month was last issued.'),
        ),
        migrations.AlterField(
            model_name='settlement',
            name='missing',
            field=models.JSONField(default=list, help_text='A sentence for each price, load or review that it waits for.'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='baseline',
            trigger=pgtrigger.compiler.Trigger(name='no_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='6d9f11e339ac3f0f9501dea42cd0981330b4f229', level='STATEMENT', operation='INSERT', pgid='pgtrigger_no_insert_5815b', referencing='REFERENCING NEW TABLE AS changed ', table='settlement_baseline', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='baseline',
            trigger=pgtrigger.compiler.Trigger(name='no_update', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='64dfa7094c62dd8b1b300ace75a14ff1beb90686', level='STATEMENT', operation='UPDATE', pgid='pgtrigger_no_update_30de5', referencing='REFERENCING OLD TABLE AS changed ', table='settlement_baseline', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='baseline',
            trigger=pgtrigger.compiler.Trigger(name='no_move', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='0e485f0c34a85dd7fd945aab648ce5874dffc9c3', level='STATEMENT', operation='UPDATE', pgid='pgtrigger_no_move_c23e2', referencing='REFERENCING NEW TABLE AS changed ', table='settlement_baseline', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='baseline',
            trigger=pgtrigger.compiler.Trigger(name='no_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='22868b5c7ca808007432d1a733e9778e1b77c386', level='STATEMENT', operation='DELETE', pgid='pgtrigger_no_delete_8c821', referencing='REFERENCING OLD TABLE AS changed ', table='settlement_baseline', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='entry',
            trigger=pgtrigger.compiler.Trigger(name='no_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='4cb652c4c722ff4f2dec02f85539af1d5c5023bd', level='STATEMENT', operation='INSERT', pgid='pgtrigger_no_insert_f05d0', referencing='REFERENCING NEW TABLE AS changed ', table='settlement_entry', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='entry',
            trigger=pgtrigger.compiler.Trigger(name='no_update', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='82e378172691843c93fe505f13e51bbaefb1f293', level='STATEMENT', operation='UPDATE', pgid='pgtrigger_no_update_f583a', referencing='REFERENCING OLD TABLE AS changed ', table='settlement_entry', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='entry',
            trigger=pgtrigger.compiler.Trigger(name='no_move', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='79dbce0cbd4c39cc11056bbebf4cae6eccb44015', level='STATEMENT', operation='UPDATE', pgid='pgtrigger_no_move_5d709', referencing='REFERENCING NEW TABLE AS changed ', table='settlement_entry', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='entry',
            trigger=pgtrigger.compiler.Trigger(name='no_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='61c5d2641f3ff35f73b0f240544345319d6f4c7e', level='STATEMENT', operation='DELETE', pgid='pgtrigger_no_delete_25ad9', referencing='REFERENCING OLD TABLE AS changed ', table='settlement_entry', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='performance',
            trigger=pgtrigger.compiler.Trigger(name='no_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='d1d16f27ef7e3408fe7c36cc7f5d76dd2540f6bd', level='STATEMENT', operation='INSERT', pgid='pgtrigger_no_insert_35564', referencing='REFERENCING NEW TABLE AS changed ', table='settlement_performance', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='performance',
            trigger=pgtrigger.compiler.Trigger(name='no_update', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='aee795716dd9d82f0a0ffa342c73dc6c067db2f0', level='STATEMENT', operation='UPDATE', pgid='pgtrigger_no_update_aa651', referencing='REFERENCING OLD TABLE AS changed ', table='settlement_performance', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='performance',
            trigger=pgtrigger.compiler.Trigger(name='no_move', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='d43008cab0acf012007307c307e58de77d450e87', level='STATEMENT', operation='UPDATE', pgid='pgtrigger_no_move_9ca2f', referencing='REFERENCING NEW TABLE AS changed ', table='settlement_performance', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='performance',
            trigger=pgtrigger.compiler.Trigger(name='no_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='24b0c4ef80dc450475f3da012da3db31ed2c57f4', level='STATEMENT', operation='DELETE', pgid='pgtrigger_no_delete_83ef0', referencing='REFERENCING OLD TABLE AS changed ', table='settlement_performance', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='subtotal',
            trigger=pgtrigger.compiler.Trigger(name='no_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='e87ab43374f7049eef5a6b5302be0e985549e76a', level='STATEMENT', operation='INSERT', pgid='pgtrigger_no_insert_5c592', referencing='REFERENCING NEW TABLE AS changed ', table='settlement_subtotal', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='subtotal',
            trigger=pgtrigger.compiler.Trigger(name='no_update', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='2cc4434112dba5eab30f4850719982d8bbe1f327', level='STATEMENT', operation='UPDATE', pgid='pgtrigger_no_update_e600d', referencing='REFERENCING OLD TABLE AS changed ', table='settlement_subtotal', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='subtotal',
            trigger=pgtrigger.compiler.Trigger(name='no_move', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='170b326add6896996df8a4a95cb70a45377e1113', level='STATEMENT', operation='UPDATE', pgid='pgtrigger_no_move_fe32f', referencing='REFERENCING NEW TABLE AS changed ', table='settlement_subtotal', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='subtotal',
            trigger=pgtrigger.compiler.Trigger(name='no_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY(SELECT DISTINCT part_id FROM changed))\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN NULL;", hash='67d50e6cb46dcafdee1f97753eb977fdd4e9ce5f', level='STATEMENT', operation='DELETE', pgid='pgtrigger_no_delete_c0634', referencing='REFERENCING OLD TABLE AS changed ', table='settlement_subtotal', when='AFTER')),
        ),
        migrations.AddField(
            model_name='part',
            name='program',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='registration.program'),
        ),
        migrations.RenameField(model_name='baseline', old_name='settlement', new_name='part'),
        migrations.AlterField(
            model_name='baseline',
            name='part',
            field=models.ForeignKey(db_constraint=False, db_index=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='settlement.part'),
        ),
        migrations.RenameField(model_name='entry', old_name='settlement', new_name='part'),
        migrations.AlterField(
            model_name='entry',
            name='part',
            field=models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='settlement.part'),
        ),
        migrations.RenameField(model_name='performance', old_name='settlement', new_name='part'),
        migrations.AlterField(
            model_name='performance',
            name='part',
            field=models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='settlement.part'),
        ),
        migrations.RenameField(model_name='subtotal', old_name='settlement', new_name='part'),
        migrations.AlterField(
            model_name='subtotal',
            name='part',
            field=models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='settlement.part'),
        ),
        migrations.AddField(
            model_name='parttask',
            name='program',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='registration.program'),
        ),
        migrations.DeleteModel(
            name='MonthPart',
        ),
        migrations.AddIndex(
            model_name='part',
            index=models.Index(fields=['program', 'month'], name='parts_of_a_month'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='part',
            trigger=pgtrigger.compiler.Trigger(name='written_is_fixed', sql=pgtrigger.compiler.UpsertTriggerSql(condition="WHEN (OLD.digest <> '' AND to_jsonb(OLD) - 'version' - 'source_ids' <> to_jsonb(NEW) - 'version' - 'source_ids')", func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;", hash='73260fb7548e9c9ef5e032d841eb1ec7aada2197', operation='UPDATE', pgid='pgtrigger_written_is_fixed_7f647', table='settlement_part', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='part',
            trigger=pgtrigger.compiler.Trigger(name='issued_stays', sql=pgtrigger.compiler.UpsertTriggerSql(func="\n        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && ARRAY[OLD.id])\n        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;\n     RETURN OLD;", hash='6f6f86261e5c6a057b224208bcb1113ddb6da464', operation='DELETE', pgid='pgtrigger_issued_stays_53d3c', table='settlement_part', when='BEFORE')),
        ),
        # The indexes have followed the renamed column.
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RemoveIndex(
                    model_name='baseline',
                    name='baselines_of_a_day',
                ),
                migrations.RemoveIndex(
                    model_name='entry',
                    name='entries_of_a_facility',
                ),
                migrations.RemoveIndex(
                    model_name='performance',
                    name='performance_of_a_day',
                ),
                migrations.RemoveIndex(
                    model_name='subtotal',
                    name='subtotals_of_a_participant',
                ),
                migrations.AddIndex(
                    model_name='baseline',
                    index=models.Index(fields=['part', 'day', 'facility'], name='baselines_of_a_day'),
                ),
                migrations.AddIndex(
                    model_name='entry',
                    index=models.Index(fields=['part', 'facility'], name='entries_of_a_facility'),
                ),
                migrations.AddIndex(
                    model_name='performance',
                    index=models.Index(fields=['part', 'day', 'facility'], name='performance_of_a_day'),
                ),
                migrations.AddIndex(
                    model_name='subtotal',
                    index=models.Index(fields=['part', 'participant'], name='subtotals_of_a_participant'),
                ),
            ],
        ),
        migrations.RunSQL(ONE_PART_EACH),
    ]
