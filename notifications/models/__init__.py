from notifications.models.carriers import Gateway, NoticeSetup
from notifications.models.contacts import Channel, Contact
from notifications.models.deliveries import Attempt, Delivery, Outcome
from notifications.models.notices import MARKET_KINDS, Notice

__all__ = ["MARKET_KINDS", "Attempt", "Channel", "Contact", "Delivery", "Gateway", "Notice", "NoticeSetup", "Outcome"]
