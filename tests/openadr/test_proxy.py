"""A client that is known by its certificate, and the proxy of docs/deploying.md that vouches for it."""

import asyncio
import hashlib
import os
import re
import shutil
import socket
import ssl
import subprocess
import time
from pathlib import Path
from urllib.parse import quote

import pytest
import requests
from django.test import Client
from openleadr import OpenADRClient
from openleadr.utils import certificate_fingerprint

from drp.common.refusals import Refusal
from drp.openadr.clients import add_client, change_client, revoke_client
from drp.openadr.models import Ven
from tests.fixtures.programs import World
from tests.openadr.ven2 import BASE, message
from tests.support.certificates import contexts_for

SECRET = "0123456789abcdef" * 4
QUERY = message("oadrQueryRegistration")


def certificate(folder, name):
    """The file that has it and its key, and the certificate alone."""
    (folder / name).mkdir()
    contexts_for(name, folder / name)
    file = folder / name / "server.pem"
    return file, file.read_text().partition("-----BEGIN PRIVATE")[0]


def status(pem, secret):
    headers = {"Drp-Client-Certificate": quote(pem), "Drp-Proxy-Secret": secret}
    return Client().post(f"{BASE}EiRegisterParty", QUERY, "application/xml", headers=headers).status_code


def test_a_certificate_is_believed_only_from_the_proxy_with_the_secret(world, settings, tmp_path):
    (_, pem), (_, other) = certificate(tmp_path, "plant"), certificate(tmp_path, "other")
    client, _ = add_client(world.aggregator, "Plant", fingerprint=certificate_fingerprint(pem).lower())
    assert status(pem, "") == 401
    settings.PROXY_SECRET = SECRET
    tries = ((pem, SECRET), (pem, ""), (pem, SECRET[::-1]), (other, SECRET), ("rubbish", SECRET))
    assert [status(*each) for each in tries] == [200, 401, 401, 401, 401]

    whole = hashlib.sha256(ssl.PEM_cert_to_DER_cert(pem)).hexdigest()
    with pytest.raises(Refusal, match="Another client"):
        add_client(world.rival, "Copy", fingerprint=whole)
    change_client(world.aggregator, client, fingerprint="0" * 44 + whole[44:])
    assert status(pem, SECRET) == 401
    change_client(world.aggregator, client, fingerprint=whole)
    assert status(pem, SECRET) == 200
    revoke_client(world.aggregator, client)
    assert status(pem, SECRET) == 401


@pytest.fixture
def proxy(live_server, tmp_path):
    """Its address, and the file of its certificate. Only addresses, files and the secret differ from the manual's."""
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if not nginx:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("nginx is not installed.")
    manual = (Path(__file__).parents[2] / "docs/deploying.md").read_text()
    (block,) = [each for each in re.findall(r"```nginx\n(.*?)```", manual, re.S) if "/OpenADR2/" in each]
    file, _ = certificate(tmp_path, "localhost")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    ours = {"8443": f"127.0.0.1:{port}", r"/etc/ssl/drp/\w+\.pem": str(file), "http://127.0.0.1:8000": live_server.url}
    for theirs, own in (ours | {"YOUR_PROXY_SECRET": SECRET}).items():
        block = re.sub(theirs, own, block)
    folders = "".join(f"{each}_temp_path {tmp_path};" for each in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    alone = f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}"
    (tmp_path / "nginx.conf").write_text(f"{alone} http {{ access_log off; {folders} {block} }}")
    with subprocess.Popen([nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"]) as process:
        try:
            while not (tmp_path / "pid").exists():
                assert process.poll() is None
                time.sleep(0.05)
            yield f"https://localhost:{port}", str(file)
        finally:
            process.terminate()


@pytest.mark.installation
def test_the_manuals_proxy_lets_in_the_holder_of_a_certificate_and_no_one_who_only_has_a_copy(
    proxy, settings, tmp_path
):
    (url, authority), settings.PROXY_SECRET = proxy, SECRET
    (file, pem), (stranger, _) = certificate(tmp_path, "plant"), certificate(tmp_path, "stranger")
    client, secret = add_client(World().aggregator, "Plant", fingerprint=certificate_fingerprint(pem))
    (tmp_path / "plant.crt").write_text(pem)

    async def register():
        own = {"cert": tmp_path / "plant.crt", "key": file, "show_fingerprint": False}
        ven = OpenADRClient("plant", url + BASE, ca_file=authority, **own)
        await ven.run()
        await ven.stop()
        return ven.registration_id

    assert asyncio.run(register()) == Ven.unscoped.get(client=client).registration

    def post(path=f"{BASE}EiRegisterParty", **options):
        with requests.Session() as session:
            session.trust_env = False
            return session.post(url + path, QUERY, verify=authority, timeout=10, **options).status_code

    copy = {"Drp-Client-Certificate": quote(pem)}
    assert [post(headers=copy), post(headers=copy, cert=str(stranger))] == [401, 401]
    assert [post(cert=str(file)), post(auth=(client.client_id, secret)), post("/accounts/login/")] == [200, 200, 404]
