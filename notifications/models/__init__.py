from notifications.models.carriers import Gateway, NoticeSetup
from notifications.models.contacts import Channel, Contact
from notifications.models.deliveries import Attempt, Delivery, DeliveryOutcome
from notifications.models.notices import Notice

__all__ = ["Attempt", "Channel", "Contact", "Delivery", "DeliveryOutcome", "Gateway", "Notice", "NoticeSetup"]
