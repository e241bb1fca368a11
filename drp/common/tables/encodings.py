"""Turns the bytes of a text file into UTF-8 with plain line ends."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from typing import IO

from drp.common.refusals import BadFile
from drp.common.tables import limits

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# What the letters of DOS, Mac and East Asian code pages turn into, and Western text does not have.
UNLIKELY = re.compile("[\ufffd‚ƒ†‡ˆ‰˜¤¦¨¬¯¶¸]")
FIRST_CHUNK_BYTES = 2**16
CHUNK_BYTES = 8 * limits.MIB


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by the zero bytes beside Latin letters."""
    for mark, encoding in MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2], head[1:400:2]
    if odd.count(0) > 0.7 * len(odd) and even.count(0) < 0.1 * len(even):
        return "utf-16-le"
    if even.count(0) > 0.7 * len(even) and odd.count(0) < 0.1 * len(odd):
        return "utf-16-be"
    return None


def opening(stream: IO[bytes]) -> str:
    """The start of a file as text, good enough to tell its format."""
    stream.seek(0)
    head = stream.read(FIRST_CHUNK_BYTES)
    return head.decode(wide_encoding(head) or "utf-8", errors="replace").lstrip("\ufeff \t\r\n")


def decode_text(name: str, data: bytes, warnings: list[str]) -> str:
    """The text of a small file, with `\\n` line ends. What is not Unicode is read as Windows-1252."""
    if len(data) > limits.TEXT_BYTES:
        raise BadFile(name, f"it is larger than the limit of {limits.size(limits.TEXT_BYTES)}")
    if encoding := wide_encoding(data):
        data = _recoded(name, codecs.getincrementaldecoder(encoding)(), data, final=True)
    return _clean(name, data, 1, warnings).decode()


def text_chunks(name: str, stream: IO[bytes], warnings: list[str]) -> Iterator[tuple[int, bytes]]:
    """Runs of whole lines in UTF-8, each with the number of its first line. None ends inside a quoted cell."""
    stream.seek(0)
    raw = stream.read(FIRST_CHUNK_BYTES)
    encoding = wide_encoding(raw)
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    line, rest = 1, b""
    while raw:
        following = stream.read(CHUNK_BYTES)
        text = rest + (_recoded(name, decoder, raw, final=not following) if decoder else raw)
        cut = _last_row_end(text) if following else len(text)
        chunk, rest, raw = text[:cut], text[cut:], following
        if len(rest) > limits.LINE_BYTES:
            raise BadFile(name, f"a line is longer than the limit of {limits.size(limits.LINE_BYTES)}", line)
        if chunk:
            chunk = _clean(name, chunk, line, warnings)
            yield line, chunk
            line += chunk.count(b"\n")


def _last_row_end(text: bytes) -> int:
    # A final carriage return may be half of a pair.
    last = cut = (text.rfind(b"\n") + 1) or (text.rfind(b"\r", 0, -1) + 1)
    if b'"' not in text:
        return cut
    quotes = text.count(b'"', 0, cut)
    for _ in range(100):
        if quotes % 2 == 0:
            return cut
        earlier = text.rfind(b"\n", 0, cut - 1) + 1
        quotes -= text.count(b'"', earlier, cut)
        cut = earlier
    return last  # The odd quote is a stray one, such as an inch sign.


def _recoded(name: str, decoder: codecs.IncrementalDecoder, data: bytes, *, final: bool) -> bytes:
    try:
        return decoder.decode(data, final).encode()
    except UnicodeError as error:
        raise BadFile(name, "it starts as UTF-16 or UTF-32 text, but is damaged or cut short") from error


def _clean(name: str, chunk: bytes, line: int, warnings: list[str]) -> bytes:
    if b"\r" in chunk:
        chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    chunk = chunk.rstrip(b"\x1a\x00")
    if (zero := chunk.find(b"\x00")) >= 0:
        raise BadFile(name, "it is not text, or is damaged: it holds a zero byte", line + chunk.count(b"\n", 0, zero))
    if chunk.isascii():
        return chunk
    # Files that were joined end to end have a mark in the middle.
    chunk = chunk.replace(codecs.BOM_UTF8, b"")
    try:
        chunk.decode()
    except UnicodeDecodeError:
        text = NOT_UTF8.sub(lambda run: _western(name, run, line), chunk.decode(errors="surrogateescape"))
        warning = f"{name} is not UTF-8 and was read as Windows-1252. If accents look wrong, save it as UTF-8."
        if warning not in warnings:
            warnings.append(warning)
        return text.encode()
    return chunk


def _western(name: str, run: re.Match[str], first_line: int) -> str:
    """Bytes that are not UTF-8, if they read like Western text. Other code pages are not guessed at."""
    letters = run[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")
    before, after = run.string[run.start() - 1 : run.start()] or " ", run.string[run.end() : run.end() + 1] or " "
    is_in_a_word = before.isalpha() or after.isalpha()
    if (
        UNLIKELY.search(letters)
        or (len(letters) > 3 and len(set(letters)) > 1)
        or (len(letters) > 1 and any(map(str.isalpha, letters)) and not is_in_a_word)
        or (before.islower() and letters[0].isupper())
    ):
        line = first_line + run.string.count("\n", 0, run.start())
        raise BadFile(name, "its encoding is neither Unicode nor Windows-1252; save it as UTF-8", line)
    return letters


def plain_text(text: str) -> str:
    """As in a table's cells, so that a name pasted from a web page still matches."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))
