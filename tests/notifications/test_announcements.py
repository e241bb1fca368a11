import pytest

from notifications.models import Announcement, Notice
from notifications.news.announcements import announce
from registration.parties.participants import add_participant
from tests.fixtures.api import api_of, ok, refusal
from tests.fixtures.notices import contact, send
from tests.registration.refusing import refused
from tests.support.browsing import Tab

SAID = {"subject": "Training <b>day</b>", "text": "It is on Friday.\nBring a laptop.", "roles": ["aggregator"]}


@pytest.mark.parametrize(
    ("roles", "zones", "names"),
    [
        (["aggregator"], [], ["Alder Demand", "Birch Energy"]),
        (
            ["aggregator", "esp", "iou", "iso"],
            ["SCE1"],
            ["Alder Demand", "Delta Supply", "South Utility", "Grid Dispatch"],
        ),
        (["aggregator", "iou"], ["PGE4"], ["North Utility"]),
    ],
)
def test_the_preview_names_those_who_then_get_it(world, roles, zones, names):
    api, body = api_of(world.operator), SAID | {"roles": roles, "zones": zones}
    preview = ok(api.post("announcements/preview/", body))
    assert [each["participant"]["name"] for each in preview["addressees"]] == names
    assert not Announcement.of(world.program)
    sent = ok(api.post("announcements/", body), 201)
    assert sorted(each["recipient"]["name"] for each in api.rows("news/", announcement=sent["id"])) == sorted(names)
    assert refusal(api.post("announcements/", body))[1] == "duplicate"


def test_it_is_asked_about_again_if_its_audience_moves_and_is_sent_once(world, client_of):
    tab = Tab(client_of(world.operator), world.url("new-announcement"))
    asked = tab.press("Review", SAID)
    assert "It goes to 2 aggregators" in asked.text
    assert "Birch Energy" in asked.text
    add_participant(world.operator, name="Fir Power", role="aggregator")
    asked = asked.press("Send")
    assert "sent no message: 1" in asked.text
    assert not Announcement.of(world.program)
    for _ in range(2):
        asked.press("Send")
    assert Notice.of(world.program).filter(kind="announcement").count() == 3
    home = client_of(world.rival).get(world.url("home")).text
    assert ("Training &lt;b&gt;day" in home, "Bring a laptop." in home, "Alder" in home) == (True, True, False)
    assert "Training" not in client_of(world.iso).get(world.url("notices")).text


def test_it_goes_to_contacts_that_take_it_or_else_to_the_participants_email(live, smtp_server, http_server, client_of):
    contact(live, "webhook", address=http_server.url, topics=["announcement"])
    contact(live, "webhook", of=live.rival, address=f"{http_server.url}/old")
    sent = announce(live.operator, SAID)
    send(live)
    (post,), (mail,) = http_server.posts, smtp_server.messages
    assert (post.json["subject"], post.json["items"][0]["text"]) == (SAID["subject"], SAID["text"])
    assert (mail["To"], mail["Subject"]) == (
        "live-rival@example.com",
        "Announcement: Training <b>day</b> (Live Reserves)",
    )
    (row,) = api_of(live.sponsor).rows("announcements/")
    assert [row[name] for name in ("recipients", "sent", "waiting", "failed", "unreached")] == [2, 2, 0, 0, 0]
    for url in (live.url("announcements"), live.url("announcement", sent.pk)):
        assert "2 recipients: 2 sent" in client_of(live.operator).get(url).text


def test_what_cannot_be_sent_is_refused(live):
    for wrong in ({"subject": "A\nBcc: x"}, {"text": " "}, {"text": "\0"}, {"roles": []}, {"zones": ["Atlantis"]}):
        with refused("bad-field", next(iter(wrong))):
            announce(live.operator, SAID | wrong)
    with refused("not-eligible", "nobody"):
        announce(live.operator, SAID | {"zones": ["PGE4"]})
    with refused("not-permitted", "operator"):
        announce(live.sponsor, SAID)
    for number in range(10):
        announce(live.operator, SAID | {"text": str(number)})
    with refused("rate-limit", "10 announcements"):
        announce(live.operator, SAID)
