"""What became of each form that a browser sent."""

from django.db import models

from drp.common.encryption import EncryptedTextField


class SentForm(models.Model):
    key = models.CharField(max_length=32, unique=True)
    user = models.ForeignKey("registration.User", models.CASCADE, null=True, related_name="+")
    sent_at = models.DateTimeField(db_index=True)
    fingerprint = models.CharField(max_length=64, blank=True, help_text="Of what was sent. Blank until work begins.")
    outcome = EncryptedTextField(blank=True, help_text="Where it led and what it said. Blank until work ends.")
    secret = EncryptedTextField(blank=True, help_text="What the next page shows for a few minutes.")
    unsent = EncryptedTextField(blank=True, help_text="Its address and fields, if its user was signed out.")
