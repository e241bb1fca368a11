"""One module for each channel."""

from importlib import import_module
from typing import Protocol, cast

from notifications.channels.responses import CarrierResponse, Message
from notifications.models import Channel, NoticeSetup
from notifications.notices.envelopes import Envelope


class Transport(Protocol):
    def missing(self, setup: NoticeSetup) -> str:
        """What must be set up before the channel can send, if anything."""

    def compose(self, envelope: Envelope) -> Message: ...

    def send(self, envelope: Envelope) -> CarrierResponse:
        """Call the carrier. It runs in a thread that has no database."""


def transport(channel: str) -> Transport:
    # Loaded on first use: most processes never need Twilio's SDK or a PDF writer.
    return cast(Transport, import_module(f"{__name__}.{Channel(channel).value}"))
