"""The alerts that registration sends. It cannot import this app, and finds the module by its name."""

from notifications.content import Content
from notifications.kinds import Kind
from notifications.notices import issue_notices
from registration.models import Participant, Program


def alert_party(program: Program, party: Participant, key: str, remark: str, page: str) -> None:
    """Call it under the program's lock."""
    issue_notices(program, Kind.ALERT, key, program.now(), {party: Content(remark=remark, page=page)})
