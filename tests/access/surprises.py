"""What the walk asks of a change: a one-time key, an audit entry, a redirect, and no decision by Enter."""

# Acknowledging twice is acknowledging once, and a mail reader's browser may keep no cookie for the key's CSRF token.
WITH_NO_KEY = "data-repeatable"
# A wrong password is counted and logged, and its form is shown again.
WRITTEN_BY_A_REFUSAL = {"registration_attempts"}
# No money rests on these, and the feed does not follow them.
UNLOGGED = {
    *WRITTEN_BY_A_REFUSAL,
    # Asking a worker. A change that it then makes is logged.
    *("registration_backgroundrequest", "registration_resultchunk"),
    # Hidden from the operator, and their own log. The orders that they give are logged.
    *("markets_standingnomination", "markets_repetition"),
    # Counting a token's requests, and what a site's controller is sent and reports.
    *("api_token", "openadr_client", "openadr_event", "openadr_fetch", "openadr_target"),
    *("openadr_ven", "openadr_resource", "openadr_report", "openadr_opt", "openadr_distribution", "openadr_datapoint"),
    *("openadr_subscription", "openadr_callback", "openadr_notification", "settlement_telemetry"),
    "openadr_rehearsedclient",
}


def unlogged_in(answer):
    tables = answer.kept - UNLOGGED
    if "books_bookentry" in tables:
        # An aggregator's books have a log of their own.
        tables = {table for table in tables if not table.startswith("books_")}
    if "registration_auditentry" not in answer.kept and tables:
        yield f"writes to {sorted(tables)} and not to the audit log"


def surprises_in(answer):
    for form in answer.forms:
        buttons = [button["text"] for button in form.buttons]
        if form.is_posted and buttons and not form.values.get("form_key") and WITH_NO_KEY not in form.attributes:
            yield f"has a form with no one-time key: {buttons}"
        is_a_choice = form.is_posted and form.is_typed_into and len(buttons) > 1
        if is_a_choice and not form.buttons[0].keys() & {"disabled", "data-on-enter"}:
            yield f"has a form where Enter chooses among {buttons}"
    if answer.kept and not answer.kept & WRITTEN_BY_A_REFUSAL and answer.status == 200:
        yield f"writes to {sorted(answer.kept)} and does not redirect"


def seen_on(answer, name="seen"):
    """The hidden fields in which a page's forms carry what it showed. Of two with one name, the first."""
    return {field: form.values[field] for form in reversed(answer.forms) for field in form.hidden if name in field}
