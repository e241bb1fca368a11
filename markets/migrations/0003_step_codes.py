from django.db import migrations, models

from markets.step_codes import code_of_sentence


def translate(apps, schema_editor):
    for name, source in (("MarketStep", "code"), ("FailedStep", "name")):
        steps = apps.get_model("markets", name).unscoped
        for sentence in list(steps.values_list(source, flat=True).distinct()):
            steps.filter(**{source: sentence}).update(code=code_of_sentence(sentence))


class Migration(migrations.Migration):
    dependencies = [("markets", "0002_order_effects_and_failed_steps")]

    operations = [
        migrations.RemoveConstraint("marketstep", "a_step_is_done_once"),
        migrations.RemoveConstraint("failedstep", "one_failed_step"),
        migrations.RenameField("marketstep", "name", "code"),
        migrations.AddField("failedstep", "code", models.CharField(max_length=100, default=""), preserve_default=False),
        migrations.AlterField("failedstep", "name", models.TextField(help_text="The step in words, to show.")),
        migrations.RunPython(translate),
        # Postgres alters no table that has checks pending.
        migrations.RunSQL("SET CONSTRAINTS ALL IMMEDIATE"),
        migrations.AddConstraint(
            "marketstep", models.UniqueConstraint(fields=("program", "day", "code"), name="a_step_is_done_once")
        ),
        migrations.AddConstraint(
            "failedstep", models.UniqueConstraint(fields=("program", "day", "code"), name="one_failed_step")
        ),
    ]
