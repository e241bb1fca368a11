"""A real SMTP server on loopback."""

import socket
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller

from drp.embedded.locks import wait_until


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class SmtpServer:
    """Keeps what it accepts in `messages`, each an `EmailMessage` with the envelope's `recipients` added.

    Set `reply` to an SMTP error such as "451 Try later" to refuse messages. `stop` and `start` make an outage.
    """

    def __init__(self):
        self.port = free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.messages = []
        self.reply = "250 OK"
        self._controller = None

    def start(self):
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=30)
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    def wait_for(self, count=1, seconds=60):
        """The messages, once there are at least this many."""
        arrived = wait_until(lambda: len(self.messages) >= count, seconds, pause=0.1)
        assert arrived, f"Expected {count} emails, and got {[message['Subject'] for message in self.messages]}"
        return self.messages

    async def handle_DATA(self, server, session, envelope):
        if self.reply.startswith("250"):
            message = message_from_bytes(envelope.original_content, policy=policy.default)
            message.recipients = envelope.rcpt_tos
            self.messages.append(message)
        return self.reply


@pytest.fixture
def smtp_server(settings):
    """Django's mail in this process goes to it. Give `smtp_server.url` to other processes as DRP_EMAIL_URL."""
    server = SmtpServer()
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    yield server
    server.stop()
