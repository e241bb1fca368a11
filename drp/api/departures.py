"""Lists the API tokens that stop working when a user leaves a participant."""

from drp.api.tokens import active_tokens
from registration.accounts.departures import Departure, DepartureHandler


def _describe(departure: Departure) -> list[str]:
    names = active_tokens().filter(membership=departure.membership).order_by("pk").values_list("name", flat=True)
    return [f"These API tokens stop working, and so does whatever uses them: {', '.join(names)}."] if names else []


HANDLER = DepartureHandler(_describe)
