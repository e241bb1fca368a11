"""An SFTP server, trusted only if it shows the pinned host key."""

import base64
import binascii
import hashlib
import io
import posixpath
import re
import socket
import stat
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress

import paramiko

from drp.common.refusals import Refusal
from metering.exchange.locations import ListedFile, Unreachable
from metering.models import Endpoint
from notifications.channels import signed_posts

TIMEOUT_SECONDS = 20
# A server shows one key at a time, and a fingerprint does not say of which kind it is.
KEY_KINDS = ("ssh-ed25519", "ecdsa-", "rsa-")
READ_BYTES = 4 * 2**20


def fingerprint(text: str) -> str:
    """From a fingerprint, or from a public key as a known_hosts or .pub file has it."""
    if found := re.search(r"SHA256:[A-Za-z0-9+/]{43}(?![A-Za-z0-9+/])", text):
        return found[0]
    if found := re.search(r"(?:ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp\d+) +([A-Za-z0-9+/]{40,}=*)", text):
        with suppress(binascii.Error):
            return "SHA256:" + base64.b64encode(hashlib.sha256(base64.b64decode(found[1])).digest()).decode().rstrip(
                "="
            )
    raise Refusal("bad-field", "Give the server's host key: its SHA256 fingerprint, or its line from ssh-keyscan.")


def private_key(text: str, passphrase: str) -> paramiko.PKey:
    for kind in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        with suppress(paramiko.SSHException, ValueError, IndexError, TypeError, AssertionError):
            return kind.from_private_key(io.StringIO(text.strip() + "\n"), passphrase or None)
    raise Refusal("bad-field", "The private key cannot be read. If it has a passphrase, give that as the password.")


class SftpServer:
    def __init__(self, client: paramiko.SFTPClient, path: str) -> None:
        self._client, self._path = client, path or "."

    def files(self) -> list[ListedFile]:
        plain = (each for each in self._client.listdir_attr(self._path) if stat.S_ISREG(each.st_mode or 0))
        return [ListedFile(each.filename, each.st_size or 0, each.st_mtime or 0) for each in plain]

    def read(self, name: str) -> Iterator[bytes]:
        with self._client.open(posixpath.join(self._path, name)) as remote:
            size = remote.stat().st_size or 0
            for offset in range(0, size, READ_BYTES):
                yield from remote.readv([(offset, min(READ_BYTES, size - offset))])

    def post(self, name: str, pieces: Iterable[bytes], size: int) -> None:
        """The file has its name only once it is whole."""
        partial, final = (posixpath.join(self._path, each) for each in (f".{name}.part", name))
        with self._client.open(partial, "wb") as remote:
            remote.set_pipelined()
            for piece in pieces:
                remote.write(piece)
        if self._client.stat(partial).st_size != size:
            raise Unreachable("The server kept only part of the file.")
        try:
            self._client.posix_rename(partial, final)
        except OSError:  # Without that extension, a rename does not replace.
            with suppress(FileNotFoundError):
                self._client.remove(final)
            self._client.rename(partial, final)


@contextmanager
def open_server(endpoint: Endpoint) -> Iterator[SftpServer]:
    if endpoint.program.is_sandbox:
        raise Unreachable("A sandbox never connects to another machine.")
    try:
        with closing(_pinned_transport(endpoint)) as transport:
            if endpoint.private_key:
                transport.auth_publickey(endpoint.username, private_key(endpoint.private_key, endpoint.password))
            else:
                transport.auth_password(endpoint.username, endpoint.password)
            channel = transport.open_session(timeout=TIMEOUT_SECONDS)
            channel.settimeout(TIMEOUT_SECONDS)
            channel.invoke_subsystem("sftp")
            yield SftpServer(paramiko.SFTPClient(channel), endpoint.path)
    except paramiko.AuthenticationException as error:
        raise Unreachable("The server refused the user name, password or key.") from error
    except FileNotFoundError as error:
        raise Unreachable("The server has no such folder or file.") from error
    except PermissionError as error:
        raise Unreachable("The server does not let this user read or write there.") from error
    except (OSError, EOFError, UnicodeError, paramiko.SSHException, paramiko.SFTPError) as error:
        raise Unreachable("The server did not answer as an SFTP server, or broke off.") from error


def _checked_address(host: str) -> str:
    """As for a webhook, a private address must be in a network that the installation allows."""
    try:
        addresses = signed_posts.checked_addresses(f"https://[{host}]" if ":" in host else f"https://{host}")
    except (signed_posts.NotSent, ValueError) as error:
        raise Unreachable(f"The name {host} was not found.") from error
    return str(min(addresses, key=lambda address: address.version))


def _pinned_transport(endpoint: Endpoint) -> paramiko.Transport:
    """No name or password is sent before the key has matched."""
    address, shown = _checked_address(endpoint.host), []
    for kind in KEY_KINDS:
        transport = paramiko.Transport(socket.create_connection((address, endpoint.port), TIMEOUT_SECONDS))
        try:
            options = transport.get_security_options()
            options.key_types = sorted(options.key_types, key=lambda name: not name.startswith(kind))
            transport.start_client(timeout=TIMEOUT_SECONDS)
            shown.append(transport.get_remote_server_key().fingerprint)
            if shown[-1] == endpoint.host_key:
                return transport
        except BaseException:
            transport.close()
            raise
        transport.close()
    raise Unreachable(f"The server's host key is {shown[0]}, which is not the pinned one. Nothing was sent.")
