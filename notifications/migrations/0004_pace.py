from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('notifications', '0003_notice_occasion'),
        ('registration', '0008_pairs'),
    ]

    operations = [
        migrations.CreateModel(
            name='AccountTurn',
            fields=[
                ('account', models.CharField(max_length=80, primary_key=True, serialize=False)),
                ('free_at', models.DateTimeField()),
                ('checked_at', models.DateTimeField(help_text='When a dispatcher last looked at its queue.')),
            ],
        ),
        migrations.AddField(
            model_name='delivery',
            name='precedence',
            field=models.SmallIntegerField(default=0, help_text='Lowest first: desks by their order, then sites.'),
        ),
        migrations.AddField(
            model_name='delivery',
            name='starts_at',
            field=models.DateTimeField(help_text="When its notice's reduction starts.", null=True),
        ),
        migrations.AddField(
            model_name='delivery',
            name='was_queued',
            field=models.BooleanField(default=False, help_text="It has had to wait for its carrier's pace."),
        ),
        migrations.AddField(
            model_name='noticesetup',
            name='calls_at_once',
            field=models.PositiveSmallIntegerField(help_text='Of the Twilio account. Null is no limit.', null=True),
        ),
        migrations.AddField(
            model_name='noticesetup',
            name='calls_per_second',
            field=models.FloatField(default=1, help_text='Of the Twilio account.'),
        ),
        migrations.AddField(
            model_name='noticesetup',
            name='segments_per_second',
            field=models.FloatField(default=1, help_text="Of the Twilio number's texts."),
        ),
        migrations.AddIndex(
            model_name='attempt',
            index=models.Index(fields=['started_at'], name='attempts_by_time'),
        ),
        migrations.RunSQL(
            """
            UPDATE notifications_delivery SET precedence = 100 + rank FROM notifications_contact AS contact
            WHERE contact.id = contact_id AND facility_id IS NOT NULL AND next_attempt_at IS NOT NULL
            """,
            migrations.RunSQL.noop,
        ),
    ]
