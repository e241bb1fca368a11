from datetime import timedelta

from notifications.channels.setups import set_answer_minutes
from notifications.delivery import problems
from notifications.jobs import send_notices
from notifications.models import Notice
from notifications.notices.acknowledgements import acknowledge
from notifications.notices.issuing import issue_notices
from tests.fixtures.notices import contact, curtailment_content, issue, send


def heard(smtp_server):
    """Who has had mail since the last time that this was asked."""
    names = sorted(address.partition("@")[0] for message in smtp_server.messages for address in message.recipients)
    smtp_server.messages.clear()
    return names


def person(world, name, **fields):
    return contact(world, name=name, address=f"{name}@example.com", **fields)


def test_a_contact_gets_the_kinds_that_it_chose(live, smtp_server):
    person(live, "trader", kinds=["reservation"])
    person(live, "night", kinds=["curtailment", "reservation"], rank=2)
    for kind, expected in (("reservation", ["night", "trader"]), ("curtailment", ["night"]), ("reminder", [])):
        issue(live, kind)
        send(live)
        assert heard(smtp_server) == expected


def test_a_curtailment_that_no_contact_chose_goes_to_the_participants_own_email(live, smtp_server):
    person(live, "trader", kinds=["reservation"])
    issue(live)
    send(live)
    assert heard(smtp_server) == ["live-aggregator"]


def test_a_sites_contact_hears_only_of_its_facility(live, smtp_server):
    bakery = live.enrol("Bakery", live.aggregator, "SCE1", ["M3"])
    person(live, "baker", facility=bakery.facility_id)
    issue(live, content=curtailment_content(live.cold_store, bakery, zones=[{"zone": "PGE3", "hours": [12]}]))
    issue(live)
    send(live)
    (message,) = (each for each in smtp_server.messages if each.recipients == ["baker@example.com"])
    text = message["Subject"] + message.get_content()
    assert "1.500 MW at Bakery" in text
    assert not [word for word in ("Cold Store", "3.000", "PGE3", "/programs/") if word in text]
    assert heard(smtp_server) == ["baker", "live-aggregator", "live-aggregator"]


def test_an_unanswered_curtailment_goes_to_the_next_contact_and_then_the_operator(live, smtp_server):
    for name, rank in (("first", 1), ("also", 1), ("second", 2), ("third", 5)):
        person(live, name, rank=rank)
    set_answer_minutes(live.operator, 3)
    notice = issue(live)
    for expected in (["also", "first"], ["second"], ["third"], ["live-operator"], []):
        send(live)
        subjects = " ".join(message["Subject"] for message in smtp_server.messages)
        assert heard(smtp_server) == expected
        assert ("[UNANSWERED]" in subjects) == (expected in (["second"], ["third"]))
        assert "[LATE]" not in subjects
        live.wait(minutes=2)
        send(live)
        assert heard(smtp_server) == []
        live.wait(minutes=1)
    assert "from Alder Demand" in Notice.of(live.program).get(kind="alert").content.remark
    assert list(problems.unanswered_notices(live.operator)) == [notice]
    assert not problems.unanswered_notices(live.rival)


def test_an_acknowledgement_ends_the_escalation(live, smtp_server):
    person(live, "first")
    person(live, "second", rank=2)
    notice = issue(live)
    send(live)
    acknowledge(live.aggregator, notice)
    for _ in range(2):
        live.wait(minutes=5)
        send(live)
    assert heard(smtp_server) == ["first"]


def test_a_contact_that_fails_for_good_is_passed_over_at_once(live, smtp_server, http_server):
    http_server.status = 410
    contact(live, "webhook", address=http_server.url)
    person(live, "second", rank=2)
    issue(live)
    send(live)
    send(live)
    assert heard(smtp_server) == ["second"]


def test_nothing_escalates_once_the_reduction_is_over(live, smtp_server):
    person(live, "first")
    person(live, "second", rank=2)
    issue(live)
    send(live)
    live.wait(hours=5)
    send(live)
    assert heard(smtp_server) == ["first"]


def test_a_replaced_order_is_neither_retried_nor_escalated(live, smtp_server):
    def order(key, **fields):
        contents = {live.aggregator.participant: curtailment_content(live.cold_store, **fields)}
        return issue_notices(
            live.program, "curtailment", key, live.program.now(), contents, occasion="SCE1", replaces=True
        )[0]

    smtp_server.reply = "451 Try later"
    first, unrelated = order("SCE1 order 1"), issue(live, to=live.esp)
    send(live)
    smtp_server.reply = "250 OK"
    cancellation = order("SCE1 order 2", cancelled=True)
    live.wait(minutes=5)
    send(live)
    to_aggregator = [each["Subject"] for each in smtp_server.messages if "live-aggregator" in each["To"]]
    assert ["Cancelled" in subject for subject in to_aggregator] == [True]
    assert first.deliveries.get().status == "withdrawn"
    assert set(problems.unanswered_notices(live.operator)) == {unrelated, cancellation}
    assert "Alder" not in Notice.of(live.program).get(kind="alert").content.remark


def test_a_sandbox_dates_each_escalation_as_it_would_have_come(world):
    person(world, "first")
    person(world, "second", rank=2)
    world.set_clock("2026-07-15 11:15")
    notice = issue(world)
    world.set_clock("2026-07-15 12:15")
    send_notices(world.program)
    times = [*notice.deliveries.order_by("pk").values_list("due_at", flat=True)]
    times.append(Notice.of(world.program).get(kind="alert").due_at)
    assert times == [notice.due_at + timedelta(minutes=minutes) for minutes in (0, 5, 10)]


def test_the_job_costs_a_query_or_two_when_nothing_is_due(world, live, django_assert_num_queries):
    with django_assert_num_queries(1):
        send_notices(world.program)
    with django_assert_num_queries(2):
        send_notices(live.program)
