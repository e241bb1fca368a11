"""A stand-in for Twilio's API, and its signed requests back to us."""

from urllib.parse import urlsplit

from django.test import Client
from twilio.request_validator import RequestValidator

from tests.support.http import HttpServer

ACCOUNT, TOKEN, NUMBER = "AC" + "a" * 32, "an-auth-token-for-tests", "+14155550100"


class Twilio(HttpServer):
    def __init__(self):
        super().__init__()
        self.accept()

    def accept(self):
        self.status, self.answer = 201, {"sid": "SM1", "status": "queued"}

    def refuse(self, status, code):
        self.status, self.answer = status, {"code": code, "message": "Refused", "status": status}

    def call_back(self, url, token=TOKEN, **fields):
        """Post to one of our public addresses as Twilio would, signed with `token`."""
        headers = {"X-Twilio-Signature": RequestValidator(token).compute_signature(url, fields)} if token else {}
        return Client(enforce_csrf_checks=True).post(urlsplit(url).path, fields, headers=headers)
