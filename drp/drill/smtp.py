"""A real SMTP server on loopback, which can keep Microsoft 365's rules, and a stand-in for Microsoft's sign-in."""

import asyncio
import re
import secrets
import socket
import time
from base64 import b64decode
from collections.abc import Callable
from typing import Any

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import SMTP, AuthResult

from drp.drill.web import LOOPBACK, Answer, Request, WebServer

SEND_AS_DENIED = "554 5.2.252 SendAsDenied; the mailbox is not allowed to send as this address"
QUOTA_EXCEEDED = "554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException"
MAILBOX_FULL = "554 5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException"
NO_RELAYING = "550 5.7.1 Unable to relay"
NO_SUCH_RECIPIENT = "550 5.1.1 User unknown"


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as listener:
        return int(listener.getsockname()[1])


class MailStandIn:
    """It takes all mail at once, until its attributes or `act_as_microsoft` say otherwise."""

    def __init__(self) -> None:
        self.port = free_port()
        self.url = f"smtp://{LOOPBACK}:{self.port}"
        self.clock: Callable[[], float] = time.time
        self._controller: Controller | None = None
        self._sending: set[SMTP] = set()
        self.reset()

    def reset(self) -> None:
        # The answers to a recipient, and to a whole message.
        self.recipient_reply = self.reply = "250 OK"
        self.on_taken: Callable[[Any], None] = lambda envelope: None
        # While it is true, a message is taken and its sender is kept waiting.
        self.is_holding: Callable[[], bool] = lambda: False
        self.mailbox = ""
        self.tokens: set[str] = set()
        self.connections_at_once: int | None = None
        self.messages_per_minute: int | None = None
        self.recipients_per_day: int | None = None
        self.throttled = 0
        self._taken_at: list[float] = []

    def act_as_microsoft(self, mailbox: str = "") -> None:
        """With a mailbox, senders must sign in to it with one of `tokens`, and send as it."""
        self.mailbox = mailbox
        self.connections_at_once, self.messages_per_minute, self.recipients_per_day = 3, 30, 10_000

    def start(self) -> None:
        options: dict[str, Any] = {"server_hostname": "stand-in", "ready_timeout": 30, "auth_require_tls": False}
        self._controller = Controller(self, LOOPBACK, self.port, **options)
        self._controller.start()

    def stop(self) -> None:
        if self._controller:
            self._controller.stop()
            self._controller = None

    async def auth_XOAUTH2(self, server: SMTP, arguments: list[str]) -> AuthResult:
        said = re.fullmatch("user=(.*)\1auth=Bearer (.*)\1\1", b64decode(arguments[-1]).decode())
        return AuthResult(success=bool(said and said[1] == self.mailbox and said[2] in self.tokens), handled=False)

    async def handle_MAIL(self, server: SMTP, session: Any, envelope: Any, address: str, options: list[str]) -> str:
        if self.mailbox and not session.authenticated:
            return "530 5.7.57 Client not authenticated to send mail"
        self._sending = {each for each in self._sending if each.transport} | {server}
        envelope.mail_from = address
        return "250 OK"

    async def handle_QUIT(self, server: SMTP, session: Any, envelope: Any) -> str:
        self._sending.discard(server)
        return "221 Bye"

    async def handle_RCPT(self, server: SMTP, session: Any, envelope: Any, address: str, options: list[str]) -> str:
        if self.recipient_reply.startswith("250"):
            envelope.rcpt_tos.append(address)
        return self.recipient_reply

    async def handle_DATA(self, server: SMTP, session: Any, envelope: Any) -> str:
        reply = self._refusal(server, envelope) or self.reply
        self.throttled += reply.startswith(("432", "421"))
        if reply.startswith("250"):
            self._taken_at += [self.clock()] * len(envelope.rcpt_tos)
            self.on_taken(envelope)
            while self.is_holding():
                await asyncio.sleep(0.05)
        return reply

    def _refusal(self, server: SMTP, envelope: Any) -> str:
        """Microsoft judges the sender only once it has the whole message."""
        if self.connections_at_once and len(self._sending) > self.connections_at_once:
            self._sending.discard(server)
            return "432 4.3.2 Concurrent connections limit exceeded"
        if self.mailbox and envelope.mail_from != self.mailbox:
            return SEND_AS_DENIED
        if self._is_spent(self.recipients_per_day, 86_400):
            return QUOTA_EXCEEDED
        if self._is_spent(self.messages_per_minute, 60):
            return "421 4.4.2 Message submission rate for this client has exceeded the configured limit"
        return ""

    def _is_spent(self, most: int | None, seconds: int) -> bool:
        return bool(most and len(self._taken_at) >= most and self._taken_at[-most] > self.clock() - seconds)


class SignInStandIn(WebServer):
    """Gives an application that knows the `secret` a token which the mail server takes."""

    def __init__(self, mail: MailStandIn, client: str, secret: str) -> None:
        super().__init__()
        self.mail, self.client, self.secret = mail, client, secret

    def answer(self, request: Request) -> Answer:
        form = request.form
        if (form.get("grant_type"), form.get("scope")) != (
            "client_credentials",
            "https://outlook.office365.com/.default",
        ):
            return 400, {"error": "invalid_scope", "error_description": "AADSTS70011: The scope is not valid."}
        if (form.get("client_id"), form.get("client_secret")) != (self.client, self.secret):
            return 401, {"error": "invalid_client", "error_description": "AADSTS7000215: Invalid client secret."}
        self.mail.tokens.add(token := secrets.token_urlsafe())
        return 200, {"token_type": "Bearer", "expires_in": 3599, "access_token": token}
