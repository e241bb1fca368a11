"""The list of eligible accounts, and loading it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from drp.common.asking import ask_first
from drp.common.listing import Column, Listing
from drp.common.refusals import Refusal
from drp.sign_up import eligible_accounts
from drp.sign_up.background_work import ListLoading, ListPreview, ListReading
from drp.sign_up.eligible_accounts import MOST_BYTES, MOST_ROWS
from drp.sign_up.models import READERS, REVIEWERS, EligibleAccount
from registration.access import page
from registration.actors import Actor
from registration.background.attachments import digest_of
from registration.background.redirects import ask_and_follow, named_result


class ListForm(forms.Form):
    file = forms.FileField(
        label="CSV or Excel file", help_text=f"Up to {MOST_ROWS:,} rows. Nothing is saved until you confirm."
    )


@page(READERS, writers=REVIEWERS)
def accounts(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows, preview = EligibleAccount.visible_to(actor), None
    try:
        if found := named_result(request, actor, ListReading):
            preview = ListPreview.model_validate_json(found)
    except Refusal as refusal:
        messages.error(request, refusal.message)
    if "load" in request.POST:
        if preview:
            return ask_and_follow(request, actor, ListLoading(name=preview.name, digest=preview.digest), request.path)
        messages.error(request, "Nothing was loaded. That preview is no longer kept, so choose the file again.")
        return redirect(request.path)
    if "remove" in request.POST:
        effects = [f"Eligible accounts that are removed: {rows.count():,}. Enrolments and applications stay."]
        if question := ask_first(request, "Remove the list?", effects, button="Remove it"):
            return question
        messages.success(request, f"Eligible accounts removed: {eligible_accounts.remove_list(actor):,}.")
        return redirect(request.path)
    form = ListForm(request.POST, request.FILES) if request.method == "POST" else ListForm()
    if form.is_valid():
        upload = form.cleaned_data["file"]
        if upload.size <= MOST_BYTES:
            data, name = upload.read(), "".join(filter(str.isprintable, upload.name))
            return ask_and_follow(request, actor, ListReading(name=name, digest=digest_of(data)), request.path, data)
        form.add_error("file", f"It is over the limit of {MOST_BYTES // 2**20} MiB. Zip it, or send a zone at a time.")
    columns = [
        Column("Account", "account"),
        Column("Meters", lambda row: " ".join(row.meters)),
        Column("Zone", "zone"),
        Column("Name", "name"),
        Column("Address", "address"),
    ]
    search = ["account", "meters", "name", "address"]
    listing = Listing(request, "eligible-accounts", rows.order_by("pk"), columns, search, "No list is loaded.")
    context = {
        "title": "Eligible accounts",
        "lead": "The list fills in an application's meters and zone. No applicant ever learns what is on it.",
        "form": form if actor.may_write and actor.role in REVIEWERS else None,
        "preview": preview,
        "has_rows": rows.exists(),
        "terms": list(eligible_accounts.term_columns(actor.program)),
    }
    return listing.respond("sign_up/accounts.html", context)
