"""A real SMTP server on loopback."""

from email import message_from_bytes, policy

import pytest

from drp.drill.smtp import MailStandIn
from drp.embedded.locks import wait_until


class SmtpServer(MailStandIn):
    """Keeps what it accepts in `messages`, each an `EmailMessage` with the envelope's `recipients` added.

    Set `reply` to an SMTP error such as "451 Try later" to refuse messages. `stop` and `start` make an outage.
    """

    def __init__(self):
        super().__init__()
        self.messages, self.on_taken = [], self._keep

    def wait_for(self, count=1, seconds=60):
        """The messages, once there are at least this many."""
        arrived = wait_until(lambda: len(self.messages) >= count, seconds, pause=0.1)
        assert arrived, f"Expected {count} emails, and got {[message['Subject'] for message in self.messages]}"
        return self.messages

    def _keep(self, envelope):
        message = message_from_bytes(envelope.original_content, policy=policy.default)
        message.recipients = envelope.rcpt_tos
        self.messages.append(message)


@pytest.fixture
def smtp_server(settings):
    """Django's mail in this process goes to it. Give `smtp_server.url` to other processes as DRP_EMAIL_URL."""
    server = SmtpServer()
    server.start()
    settings.EMAIL_BACKEND = "notifications.channels.smtp.Backend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    yield server
    server.stop()
