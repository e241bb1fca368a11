from notifications.models.announcements import Announcement
from notifications.models.carriers import AccountTurn, Gateway, NoticeSetup
from notifications.models.contacts import Channel, Contact
from notifications.models.deliveries import Attempt, Delivery, DeliveryOutcome
from notifications.models.notices import Notice
from notifications.models.opt_outs import NoticeOptOut
from notifications.models.rehearsals import Rehearsal, RehearsedSite
from notifications.models.site_acknowledgements import SiteAcknowledgement
from notifications.models.wordings import Wording

__all__ = [
    "AccountTurn",
    "Announcement",
    "Attempt",
    "Channel",
    "Contact",
    "Delivery",
    "DeliveryOutcome",
    "Gateway",
    "Notice",
    "NoticeOptOut",
    "NoticeSetup",
    "Rehearsal",
    "RehearsedSite",
    "SiteAcknowledgement",
    "Wording",
]
