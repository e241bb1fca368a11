"""The alerts that registration sends. It cannot import this app, and finds the module by its name."""

from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration.models import Participant, Program


def alert_party(program: Program, party: Participant, key: str, remark: str, page: str) -> None:
    """Call it under the program's lock."""
    issue_notices(program, Kind.ALERT, key, program.now(), {party: Content(remark=remark, page=page)})
