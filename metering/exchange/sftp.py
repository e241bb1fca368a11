"""An SFTP server, trusted only if it shows the pinned host key."""

import base64
import binascii
import hashlib
import io
import posixpath
import re
import socket
import stat
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from paramiko.auth_handler import AuthOnlyHandler

from drp.common.refusals import Refusal
from metering.exchange.locations import ListedFile, Unreachable, Unreadable
from metering.models import Endpoint
from notifications.channels import signed_posts

TIMEOUT_SECONDS = 20
# A server shows one key at a time, and a fingerprint does not say of which kind it is.
KEY_KINDS = ("ssh-ed25519", "ecdsa-", "rsa-")
READ_BYTES = 4 * 2**20
ONLY_SHA1 = "ssh-rsa, which signs with SHA-1 and is no longer safe"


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
    if "BEGIN PRIVATE KEY" in text or "BEGIN ENCRYPTED PRIVATE KEY" in text:
        with suppress(ValueError, TypeError, UnsupportedAlgorithm):
            text = _from_pkcs8(text, passphrase)
    for kind in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        with suppress(paramiko.SSHException, ValueError, IndexError, TypeError, AssertionError):
            return kind.from_private_key(io.StringIO(text.strip() + "\n"), passphrase or None)
    raise Refusal("bad-field", "The private key cannot be read. If it has a passphrase, give that as the password.")


def _from_pkcs8(text: str, passphrase: str) -> str:
    """The key in OpenSSH's form, since paramiko does not read this one."""
    key = serialization.load_pem_private_key(
        text.strip().encode(), passphrase.encode() if "ENCRYPTED" in text else None
    )
    form = serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
    return key.private_bytes(*form).decode()


class _SignIn(AuthOnlyHandler):
    """paramiko makes the event that it waits on only after it has sent its request, and so misses a quick answer."""

    _answered: threading.Event | None = None
    auth_event = property(lambda self: self._answered, lambda self, event: None)

    def send_auth_request(self, *arguments: Any, **options: Any) -> Any:
        self._answered = threading.Event()
        return super().send_auth_request(*arguments, **options)


class _Transport(paramiko.ServiceRequestingTransport):
    """The plain transport asks for the sign-in service again at a second step, which some servers hang up on."""

    def get_auth_handler(self) -> AuthOnlyHandler:
        return _SignIn(self)

    def close(self) -> None:
        super().close()
        self._service_userauth_accepted = True  # Otherwise the wait for it outlives the connection.


class SftpServer:
    def __init__(self, client: paramiko.SFTPClient, path: str) -> None:
        self._client, self._path = client, path or "."

    def files(self) -> list[ListedFile]:
        plain = (each for each in self._client.listdir_attr(self._path) if stat.S_ISREG(each.st_mode or 0))
        return [ListedFile(each.filename, each.st_size or 0, each.st_mtime or 0) for each in plain]

    def read(self, name: str) -> Iterator[bytes]:
        try:
            with self._client.open(posixpath.join(self._path, name)) as remote:
                size = remote.stat().st_size or 0
                for offset in range(0, size, READ_BYTES):
                    yield from remote.readv([(offset, min(READ_BYTES, size - offset))])
        except TimeoutError:
            raise
        except OSError as error:
            self._client.stat(self._path)  # If this fails too, the fault is not the file's.
            if isinstance(error, PermissionError):
                raise Unreadable("the server does not let this user read it") from error
            raise Unreadable("the server failed to send it") from error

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
            with _in_time(transport):
                _sign_in(transport, endpoint)
            with _in_time(transport):
                channel = transport.open_session()
                channel.settimeout(TIMEOUT_SECONDS)
                channel.invoke_subsystem("sftp")
            yield SftpServer(paramiko.SFTPClient(channel), endpoint.path)
    except paramiko.ssh_exception.IncompatiblePeer as error:
        offered = f"a host key of a kind such as {ONLY_SHA1}" if "host key" in str(error) else "outdated ciphers"
        raise Unreachable(f"The server offers only {offered}. Ask its owner to update it.") from error
    except TimeoutError as error:
        raise Unreachable(f"The server did not answer within {TIMEOUT_SECONDS} seconds.") from error
    except paramiko.AuthenticationException as error:
        if "pubkey algorithm" in str(error):
            raise Unreachable(f"The server takes an RSA key only as {ONLY_SHA1}. Use another kind of key.") from error
        raise Unreachable("The server refused the user name, password or key.") from error
    except FileNotFoundError as error:
        raise Unreachable("The server has no such folder or file.") from error
    except PermissionError as error:
        raise Unreachable("The server does not let this user read or write there.") from error
    except (OSError, EOFError, UnicodeError, paramiko.SSHException, paramiko.SFTPError) as error:
        raise Unreachable("The server did not answer as an SFTP server, or broke off.") from error


def _sign_in(transport: paramiko.Transport, endpoint: Endpoint) -> None:
    """A server may want both the key and the password, in either order."""
    key = private_key(endpoint.private_key, endpoint.password) if endpoint.private_key else None
    wanted = ["publickey" if key else "password"]
    for _ in range(3):
        if key and "publickey" in wanted:
            try:
                wanted = transport.auth_publickey(endpoint.username, key)
            except paramiko.BadAuthenticationType as error:
                wanted = error.allowed_types
        elif endpoint.password and {"password", "keyboard-interactive"} & set(wanted):
            wanted = transport.auth_password(endpoint.username, endpoint.password)
        else:
            break
        if transport.is_authenticated():
            return
    raise Unreachable(f"The server also asks for a {'private key' if 'publickey' in wanted else 'password'}.")


@contextmanager
def _in_time(transport: paramiko.Transport) -> Iterator[None]:
    """Some of paramiko's waits have no limit, and end only when the connection does."""
    is_late = threading.Event()

    def give_up() -> None:
        is_late.set()
        transport.close()

    timer = threading.Timer(TIMEOUT_SECONDS, give_up)
    timer.start()
    try:
        yield
    except Exception as error:
        if is_late.is_set():
            raise TimeoutError from error
        raise
    finally:
        timer.cancel()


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
        transport = _Transport(socket.create_connection((address, endpoint.port), TIMEOUT_SECONDS))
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
