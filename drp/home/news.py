"""The latest news of a participant, whether or not a contact takes it."""

from django.db.models import Case, When
from django.db.models.fields.json import KT

from drp.common.hours import DAY
from notifications.models import Notice
from notifications.notices.kinds import PARTY_TOPICS, Topic
from registration.actors import Actor

MOST_SHOWN, SHOWN_FOR = 5, 14 * DAY


def latest_news(actor: Actor) -> list[Notice]:
    """Announcements lead, since no other page has them."""
    own = Notice.visible_to(actor).filter(recipient=actor.participant, kind__in=PARTY_TOPICS)
    recent = own.filter(due_at__gt=actor.program.now() - SHOWN_FOR).annotate(remark=KT("facts__remark")).defer("facts")
    return list(recent.order_by(Case(When(kind=Topic.ANNOUNCEMENT, then=0), default=1), "-pk")[:MOST_SHOWN])
