"""Backups in the age format, encrypted to public keys, so that the machine that writes them cannot read them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, TypeAlias

import pyrage
from pyrage import ssh, x25519

from drp.common.refusals import BadFile, Refusal

Recipient: TypeAlias = x25519.Recipient | ssh.Recipient
Identity: TypeAlias = x25519.Identity | ssh.Identity

MOST_KEY_BYTES = 100_000
_HEADERS = (b"age-encryption.org/", b"-----BEGIN AGE ENCRYPTED FILE-----")


def recipient(key: str) -> Recipient:
    """A refusal never repeats the key, which may be the private one by mistake."""
    kind = ssh.Recipient if key.strip().startswith("ssh-") else x25519.Recipient
    try:
        return kind.from_str(key.strip())
    except pyrage.RecipientError:
        raise Refusal(
            "bad-key",
            "A backup is encrypted to a public key, which starts with age1, ssh-ed25519 or ssh-rsa. Give the key "
            "itself, whole, and not a file's name or the private key.",
        ) from None


def identities(path: Path) -> list[Identity]:
    """The private keys in a file of `age-keygen` or `ssh-keygen`."""
    with path.open("rb") as file:
        content = file.read(MOST_KEY_BYTES)
    lines = [line.strip() for line in content.decode("utf-8-sig", "replace").splitlines()]
    try:
        if b"PRIVATE KEY-----" in content:
            return [ssh.Identity.from_buffer(content)]
        if keys := [x25519.Identity.from_str(line) for line in lines if line and not line.startswith("#")]:
            return [*keys]
    except pyrage.IdentityError:
        pass
    raise BadFile(str(path), "it is not a private key of age-keygen or ssh-keygen, or it has a passphrase.")


def encrypt(plain: IO[bytes], file: IO[bytes], recipients: Sequence[Recipient]) -> None:
    plain.seek(0)
    try:
        pyrage.encrypt_io(plain, file, list(recipients))
    except pyrage.EncryptError as error:
        raise OSError(str(error)) from error


@contextmanager
def decrypted(name: str, stream: IO[bytes], identity: Path | None) -> Iterator[IO[bytes]]:
    """A backup that is not encrypted is given as it is."""
    stream.seek(0)
    if not stream.read(50).startswith(_HEADERS):
        yield stream
        return
    if identity is None:
        raise BadFile(name, "the backup is encrypted. Name the file of its private key with --identity.")
    keys = identities(identity)
    stream.seek(0)
    with TemporaryFile() as plain:
        try:
            pyrage.decrypt_io(stream, plain, keys)
        except (pyrage.DecryptError, OSError) as error:
            cause = f"{identity} does not open it ({error}). Give the right key, or copy the backup again."
            raise BadFile(name, cause) from error
        yield plain
