import hashlib
import hmac
import socket
from ipaddress import ip_address, ip_network
from urllib.parse import urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drp.common.refusals import Refusal
from notifications.channels import signed_posts
from tests.fixtures.notices import SECRET, contact, issue, send
from tests.support.certificates import contexts_for
from tests.support.http import HttpServer


@pytest.fixture
def resolve_to(monkeypatch):
    """Gives every name these addresses with no lookup, and fails the test if a connection is so much as prepared."""
    monkeypatch.setattr(signed_posts, "_pool", lambda *arguments: pytest.fail("The guard let a connection through."))

    def resolve(*addresses):
        monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: [(0, 0, 0, "", (each, 0)) for each in addresses])

    return resolve


def test_a_webhook_is_signed_json_that_its_receiver_can_acknowledge(live, http_server, client):
    contact(live, "webhook", address=f"{http_server.url}/in?key=1")
    notice = issue(live)
    send(live)
    (post,) = http_server.posts
    parts = dict(part.split("=") for part in post.headers["Drp-Signature"].split(","))
    assert parts["v1"] == hmac.new(SECRET.encode(), parts["t"].encode() + b"." + post.body, hashlib.sha256).hexdigest()
    assert (post.path, post.headers["Idempotency-Key"]) == ("/in?key=1", post.json["id"])
    assert post.json["periods"] == [{"start_at": "2026-07-15T15:00:00-07:00", "end_at": "2026-07-15T16:00:00-07:00"}]
    assert [(line["name"], line["mw"]) for line in post.json["facilities"]] == [("Cold Store", "1.5")]
    assert notice.deliveries.get().status == "delivered"
    assert client.post(urlsplit(post.json["acknowledge_url"]).path).status_code == 204
    notice.refresh_from_db()
    assert notice.acknowledged_via == "webhook"


@pytest.mark.parametrize(("status", "state"), [(503, "retrying"), (429, "retrying"), (404, "failed"), (307, "failed")])
def test_a_receivers_error_is_sorted_and_a_redirect_is_not_followed(live, http_server, status, state):
    http_server.status, http_server.headers = status, {"Location": f"{http_server.url}/elsewhere", "Retry-After": "90"}
    contact(live, "webhook", address=http_server.url)
    notice = issue(live, "reservation")
    send(live)
    live.wait(seconds=60)
    send(live)
    assert (notice.deliveries.get().status, len(http_server.posts)) == (state, 1)


@given(
    st.one_of(
        st.ip_addresses(network=each) for each in ("10.0.0.0/8", "127.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16")
    ),
    st.sampled_from(["{}", "::ffff:{}", "64:ff9b::{}"]),
)
def test_a_private_address_is_refused_however_it_is_written(address, written):
    with pytest.raises(Refusal, match="private address"):
        signed_posts.check_address(ip_address(written.format(address)), "https")


@pytest.mark.parametrize(
    "host", ["10.1.2.3", "[::1]", "[fe80::1]", "0.0.0.0", "localhost", "a.localhost.", "224.0.0.1"]
)
def test_a_contact_with_a_private_address_is_refused(world, resolve_to, host):
    with pytest.raises(Refusal, match="private address"):
        contact(world, "webhook", address=f"https://{host}/in")


@pytest.mark.parametrize(
    "url",
    [
        "example.com",
        "ftp://example.com",
        "http://example.com",
        "https://a:b@example.com",
        "https://example.com:x",
        "https://[",
    ],
)
def test_an_address_must_be_whole_https_with_no_password(url):
    with pytest.raises(Refusal):
        signed_posts.check_url(url)


def test_a_name_that_turns_out_private_is_refused_without_connecting(live, resolve_to):
    hook = contact(live, "webhook")
    resolve_to("10.1.2.3")
    notice = issue(live, "reservation")
    send(live)
    hook.refresh_from_db()
    assert notice.deliveries.get().status == "failed"
    assert "private address" in hook.flag


def test_the_installation_allows_only_the_networks_that_it_names(settings, resolve_to):
    settings.ALLOWED_NETWORKS = [ip_network("10.1.0.0/16")]
    resolve_to("10.1.2.3")
    assert signed_posts.checked_addresses("http://scheduler.test/") == [ip_address("10.1.2.3")]
    resolve_to("10.1.2.3", "10.2.0.1")
    with pytest.raises(Refusal, match="private address"):
        signed_posts.checked_addresses("http://scheduler.test/")


def test_https_checks_the_certificate_against_the_name(tmp_path, monkeypatch):
    tls, trusting = contexts_for("hooks.test", tmp_path)
    monkeypatch.setattr(signed_posts, "tls_context", lambda: trusting)
    monkeypatch.setattr(signed_posts, "checked_addresses", lambda url: [ip_address("127.0.0.1")])
    with HttpServer(tls) as server:
        assert signed_posts.post(f"https://hooks.test:{server.port}/", SECRET, "1", {}).status == 200
        with pytest.raises(signed_posts.NotSent, match="certificate is refused"):
            signed_posts.post(f"https://other.test:{server.port}/", SECRET, "1", {})
    assert [post.headers["Host"] for post in server.posts] == [f"hooks.test:{server.port}"]
