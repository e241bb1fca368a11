"""A 2.0b controller that sends `openleadr`'s messages through the test client, one at a time."""

from datetime import UTC, datetime

from django.test import Client
from openleadr.messaging import create_message, parse_message

from drp.openadr.clients import add_client

BASE = "/OpenADR2/Simple/2.0b/"
OK = {"response_code": 200, "response_description": "OK", "request_id": "r"}
REGISTERING = {
    "profile_name": "2.0b",
    "transport_name": "simpleHttp",
    "report_only": False,
    "xml_signature": False,
    "http_pull_model": True,
    "ven_name": "plant",
}


def message(name, **fields):
    return create_message(name, **{"request_id": "r"} | fields)


def code(answer):
    return answer["response"]["response_code"]


class Ven2:
    """It is registered from the start."""

    def __init__(self, actor, facility=None):
        self.client, self.secret = add_client(actor, f"{facility or 'Fleet'} controller", facility)
        self.id = None
        registered = self.send("EiRegisterParty", "oadrCreatePartyRegistration", **REGISTERING)
        self.id, self.registration = registered["ven_id"], registered["registration_id"]

    def post(self, service, body):
        return Client().post(
            BASE + service, body, "application/xml", headers={"Authorization": f"Bearer {self.secret}"}
        )

    def exchange(self, service, body):
        response = self.post(service, body)
        assert response.status_code == 200, response.content
        name, fields = parse_message(response.content)
        return fields | {"name": name}

    def send(self, service, name, **fields):
        return self.exchange(service, message(name, **{"ven_id": self.id} | fields))

    def poll(self):
        return self.send("OadrPoll", "oadrPoll").get("events", [])

    def _answer(self, event_id, number, opt, code=200):
        said = {"event_id": event_id, "modification_number": number, "opt_type": opt, "response_code": code}
        return message("oadrCreatedEvent", ven_id=self.id, response=OK, event_responses=[OK | said])

    def answer(self, event, opt, **more):
        named = event["event_descriptor"]
        return code(
            self.exchange("EiEvent", self._answer(named["event_id"], named["modification_number"], opt, **more))
        )

    def _opt(self, opt="optOut", **fields):
        usual = {"opt_id": "o", "opt_reason": "economic", "created_date_time": datetime.now(UTC), "targets": []}
        return message("oadrCreateOpt", ven_id=self.id, opt_type=opt, **usual | fields)

    def opt(self, opt, **fields):
        return code(self.exchange("EiOpt", self._opt(opt, **fields)))

    def samples(self, service, event_id):
        """(name, body) of messages that name what is this controller's own."""
        named = {
            "EiRegisterParty": ["oadrCancelPartyRegistration"],
            "OadrPoll": ["oadrPoll"],
            "EiEvent": ["oadrRequestEvent"],
            "EiReport": ["oadrRegisterReport", "oadrUpdateReport"],
            "EiOpt": ["oadrCancelOpt"],
        }
        own = {
            "ven_id": self.id,
            "registration_id": self.registration,
            "reports": [],
            "opt_id": "o",
            "reply_limit": None,
        }
        more = {
            "EiEvent": self._answer(event_id, 0, "optOut"),
            "EiOpt": self._opt(event_id=event_id, modification_number=0),
        }
        opting = [("an opt-out", more[service])] if service in more else []
        return [*((name, message(name, **own)) for name in named[service]), *opting]
