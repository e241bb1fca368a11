from notifications.models.carriers import Gateway, NoticeSetup
from notifications.models.contacts import Channel, Contact
from notifications.models.deliveries import Attempt, Delivery, Outcome
from notifications.models.notices import Notice

__all__ = ["Attempt", "Channel", "Contact", "Delivery", "Gateway", "Notice", "NoticeSetup", "Outcome"]
