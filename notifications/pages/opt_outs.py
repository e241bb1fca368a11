"""The table of facilities that have answered a notice with an opt-out."""

from django.db.models import QuerySet
from django.http import HttpRequest

from drp.common.listing import Column, Listing
from drp.common.masking import masked
from notifications.models import Notice, NoticeOptOut
from registration.actors import Actor


def opt_outs_of(actor: Actor, notice: Notice) -> QuerySet[NoticeOptOut]:
    """Of a notice that the actor sees."""
    return masked(NoticeOptOut, NoticeOptOut.masks_for(actor)).filter(notice=notice)


def opt_out_listing(request: HttpRequest, opt_outs: QuerySet[NoticeOptOut]) -> Listing:
    columns = [
        Column("Facility", "facility__name"),
        Column("Opted out", "given_at"),
        Column("By", lambda row: f"{row.given_by} ({row.via})" if row.given_by else row.via, sort="given_by"),
    ]
    rows = opt_outs.select_related("facility").order_by("facility__name", "pk")
    return Listing(request, "opt-outs answered", rows, columns, ["facility__name"], "No facility has opted out.")
