from django.db import migrations

# The ciphertext is copied as it is, so this needs no secret key and destroys nothing under a wrong one.
MOVE = """
    INSERT INTO mfa_authenticator (user_id, type, data, created_at)
    SELECT id, 'totp', jsonb_build_object('secret', authenticator_secret), now()
    FROM registration_user WHERE has_second_factor AND authenticator_secret <> '';

    INSERT INTO mfa_authenticator (user_id, type, data, created_at)
    SELECT id, 'recovery_codes',
        jsonb_build_object('migrated_codes', ARRAY(SELECT 'sha256:' || hash FROM unnest(recovery_codes) hash)), now()
    FROM registration_user WHERE has_second_factor;

    INSERT INTO socialaccount_socialaccount (user_id, provider, uid, extra_data, last_login, date_joined)
    SELECT id,
        CASE WHEN length(iss) <= 191 THEN iss ELSE 'sha256:' || encode(sha256(convert_to(iss, 'UTF8')), 'hex') END,
        CASE WHEN length(sub) <= 191 THEN sub ELSE 'sha256:' || encode(sha256(convert_to(sub, 'UTF8')), 'hex') END,
        '{}', now(), now()
    FROM registration_user,
        split_part(openid_subject, ' ', 1) iss, substr(openid_subject, strpos(openid_subject, ' ') + 1) sub
    WHERE openid_subject <> '';
"""


class Migration(migrations.Migration):

    dependencies = [
        ('account', '0009_emailaddress_unique_primary_email'),
        ('mfa', '0003_authenticator_type_uniq'),
        ('registration', '0016_held_user'),
        ('socialaccount', '0006_alter_socialaccount_extra_data'),
    ]

    operations = [
        migrations.RunSQL([MOVE]),
        migrations.RemoveField(model_name='user', name='authenticator_secret'),
        migrations.RemoveField(model_name='user', name='authenticator_step'),
        migrations.RemoveField(model_name='user', name='openid_subject'),
        migrations.RemoveField(model_name='user', name='recovery_codes'),
    ]
