"""What is posted is what the schema says. The `http_server` fixture holds every other test's posts to it too."""

import pytest

from markets.trades.sending import send_due_trades
from markets.trades.setups import set_up_trades
from notifications.contacts.checks import send_contact_test
from notifications.notices.kinds import CHOSEN_KINDS, Kind
from tests.fixtures.notices import SECRET, contact, curtailment_content, issue, send, trade
from tests.support.webhooks import check_payload, check_post


def test_a_notice_of_every_kind_and_a_trade_are_posted_as_the_schema_says(live, http_server):
    hook = contact(live, "webhook", address=http_server.url, kinds=CHOSEN_KINDS)
    content = curtailment_content(live.cold_store, zones=[{"zone": "SCE1", "hours": [16], "mw": "1.5"}])
    for kind in CHOSEN_KINDS:
        issue(live, kind, content=content)
    send_contact_test(live.aggregator, hook)
    send(live)
    assert {post.json["kind"] for post in http_server.posts} == set(Kind)

    set_up_trades(live.operator, {"method": "http", "sleeve": "The Sleeve", "url": http_server.url, "secret": SECRET})
    trade(live)
    send_due_trades(live.program)
    assert http_server.posts[-1].json["legs"]
    for post in http_server.posts:
        check_post(post)

    with pytest.raises(AssertionError, match="colour"):
        check_payload(http_server.posts[0].json | {"colour": "red"})
