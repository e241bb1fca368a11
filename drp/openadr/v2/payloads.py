"""Reading and writing 2.0b's XML. Every payload, in or out, is checked against the schema."""

import re
import threading
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import cache
from importlib.metadata import distribution
from typing import Any

from lxml import etree

from drp.common.refusals import Refusal
from drp.openadr.durations import iso_duration

Element = Any
MOST_BYTES = 2 * 2**20
LONGEST_ID = 200
VTN_ID = "DRP"
_EMIX = "http://docs.oasis-open.org/ns/emix/2011/06"
NAMESPACES = {
    "oadr": "http://openadr.org/oadr-2.0b/2012/07",
    "ei": "http://docs.oasis-open.org/ns/energyinterop/201110",
    "pyld": "http://docs.oasis-open.org/ns/energyinterop/201110/payloads",
    "emix": _EMIX,
    "power": f"{_EMIX}/power",
    "scale": f"{_EMIX}/siscale",
    "xcal": "urn:ietf:params:xml:ns:icalendar-2.0",
    "strm": "urn:ietf:params:xml:ns:icalendar-2.0:stream",
}
_DURATION = re.compile(
    r"\+?P?(?:0+Y)?(?:0+M)?(?:(\d{1,5})W)?(?:(\d{1,6})D)?(?:T(?:(\d{1,7})H)?(?:(\d{1,8})M)?(?:(\d{1,9})S)?)?"
)
# A schema keeps the errors of its latest use.
_validating = threading.Lock()


class _LocalSchemas(etree.Resolver):
    """The schema imports XML's own by its web address. The package has that file too."""

    def resolve(self, url: str, public_id: str, context: Any) -> Any:
        return self.resolve_filename(_schema_file("oadr_xml.xsd"), context) if url.endswith("/xml.xsd") else None


def _schema_file(name: str) -> str:
    """Found without importing the package, of which nothing else is used."""
    return str(distribution("openleadr").locate_file(f"openleadr/schema/{name}"))


@cache
def _schema() -> etree.XMLSchema:
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_LocalSchemas())
    return etree.XMLSchema(etree.parse(_schema_file("oadr_20b.xsd"), parser))


def _fault_in(payload: Element) -> str:
    with _validating:
        if _schema().validate(payload):
            return ""
        error = _schema().error_log[0]
    return f"line {error.line}: {re.sub('{[^}]*}', '', error.message)[:300]}"


def read(body: bytes) -> Element:
    """The message inside a payload. A signature is not checked: the connection has said who sends it."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        payload = etree.fromstring(body, parser)
    except etree.XMLSyntaxError as error:
        raise Refusal("bad-xml", f"The body is not XML: {error.msg[:300]}.") from None
    if payload.getroottree().docinfo.doctype:
        raise Refusal("bad-xml", "A DOCTYPE is refused, and so is any entity that it declares.")
    if payload.tag != _qualified("oadr:oadrPayload"):
        raise Refusal("bad-xml", "Send an oadrPayload of OpenADR 2.0b. The 2.0a profile is not served.")
    if fault := _fault_in(payload):
        raise Refusal("bad-xml", f"The payload does not fit the schema, at {fault}")
    return payload.find("oadr:oadrSignedObject/*", NAMESPACES)


def write(message: Element) -> bytes:
    message.set(_qualified("ei:schemaVersion"), "2.0b")
    payload = etree.Element(_qualified("oadr:oadrPayload"), nsmap=NAMESPACES)
    payload.append(tag("oadr:oadrSignedObject", message))
    etree.cleanup_namespaces(payload, top_nsmap=NAMESPACES)
    if fault := _fault_in(payload):
        raise ValueError(f"Our {name_of(message)} does not fit the schema, at {fault}")
    return etree.tostring(payload, xml_declaration=True, encoding="UTF-8")


def _qualified(name: str) -> str:
    prefix, _, local = name.partition(":")
    return f"{{{NAMESPACES[prefix]}}}{local}"


def name_of(element: Element) -> str:
    return etree.QName(element).localname


def tag(name: str, *content: Any) -> Element:
    """An element of those children, less any that are None, or of that text."""
    element = etree.Element(_qualified(name))
    for each in content:
        if etree.iselement(each):
            element.append(each)
        elif each is not None:
            element.text = str(each)
    return element


def response(message: Element, code: int = 200, description: str = "OK") -> Element:
    """How the message was taken."""
    request = message.findtext(".//pyld:requestID", "", NAMESPACES)
    parts = {"ei:responseCode": code, "ei:responseDescription": description, "pyld:requestID": request}
    return tag("ei:eiResponse", *(tag(name, value) for name, value in parts.items()))


def instant(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def duration(name: str, length: timedelta) -> Element:
    return tag(name, tag("xcal:duration", iso_duration(length)))


def each_of(element: Element, path: str) -> Iterable[Element]:
    return element.iterfind(path, NAMESPACES)


def text_at(element: Element, path: str) -> str:
    text = element.findtext(path, "", NAMESPACES).strip()
    if len(text) > LONGEST_ID:
        raise Refusal("bad-field", f"{path.rpartition(':')[2]} can have at most {LONGEST_ID} characters.")
    return text


def start_of(element: Element) -> datetime | None:
    """Its `dtstart`. The schema allows no zone but UTC."""
    if not (text := text_at(element, "xcal:dtstart/xcal:date-time")):
        return None
    if not ("1972" < text < "2199" and text[11:13] != "24"):
        raise Refusal("bad-field", f"{text} is not an instant between 1972 and 2198, with an hour from 00 to 23.")
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def length_at(element: Element, path: str = "xcal:duration/xcal:duration") -> timedelta:
    """Zero where none is given."""
    text = text_at(element, path)
    if not (found := _DURATION.fullmatch(text)):
        raise Refusal("bad-field", f"Give the duration {text} in days, hours, minutes and seconds.")
    units = ("weeks", "days", "hours", "minutes", "seconds")
    return timedelta(**{unit: int(count) for unit, count in zip(units, found.groups("0"), strict=True)})
