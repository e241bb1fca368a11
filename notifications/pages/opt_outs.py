"""The table of facilities that have answered a notice with an opt-out."""

from django.db.models import QuerySet
from django.http import HttpRequest

from drp.common.listing import Column, Listing
from notifications.models import NoticeOptOut


def opt_out_listing(request: HttpRequest, opt_outs: QuerySet[NoticeOptOut]) -> Listing:
    columns = [
        Column("Facility", "facility__name"),
        Column("Opted out", "given_at"),
        Column("By", lambda row: f"{row.given_by} ({row.via})", sort="given_by"),
    ]
    rows = opt_outs.select_related("facility").order_by("facility__name", "pk")
    return Listing(request, "opt-outs answered", rows, columns, ["facility__name"], "No facility has opted out.")
