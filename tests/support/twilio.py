"""The drill's stand-in for Twilio, on the tests' clock."""

from drp.common.clock import wall_now
from drp.drill.phones import post_signed
from drp.drill.twilio import TwilioStandIn, error

ACCOUNT, TOKEN, NUMBER = "AC" + "a" * 32, "an-auth-token-for-tests", "+14155550100"


class Twilio(TwilioStandIn):
    def __init__(self):
        super().__init__(NUMBER)
        self.clock = lambda: wall_now().timestamp()

    @property
    def latest(self):
        return list(self.sent.values())[-1]

    def accept(self):
        self.refusal = lambda request: None

    def refuse(self, status, code):
        self.refusal = lambda request: error(status, code)

    def call_back(self, url, token=TOKEN, **fields):
        """Post to one of our public addresses as Twilio would, signed with `token`."""
        return post_signed(url, token, fields)
