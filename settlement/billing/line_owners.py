"""What a line of a statement is for: a facility, a whole resource, or neither."""

from typing import Any, NamedTuple, Self

from django.db.models import Q

from settlement.models import Dispute


class LineOwner(NamedTuple):
    """Only a resource has an `aggregator_id`: two aggregators' resources can have one name, and one payer."""

    facility_id: int | None = None
    resource: str | None = None
    aggregator_id: int | None = None

    @classmethod
    def disputed_in(cls, dispute: Dispute) -> Self:
        return cls(dispute.facility_id, dispute.resource, dispute.aggregator_id)

    @property
    def rows(self) -> Q:
        """Its entries or subtotals."""
        own = Q(facility=self.facility_id, resource=self.resource)
        return own & Q(participant=self.aggregator_id) if self.resource else own

    @property
    def query(self) -> dict[str, Any]:
        """As the address of a page names it."""
        return {key: each for key, each in zip(("facility", "resource", "aggregator"), self, strict=True) if each}
