"""Faxes, as a PDF sent to a fax service's email gateway."""

import re

from fpdf import FPDF

from drp.common.pdf_text import MARK_NOTE, Paper
from notifications.channels import email
from notifications.channels.responses import CarrierResponse, Message
from notifications.notices import edits, wording
from notifications.notices.envelopes import Envelope

missing = email.missing
_BEYOND_LATIN = re.compile(r"[^\t\r\n -~\xa0-\xac\xae-\xff]|\[U\+")


def compose(envelope: Envelope) -> Message:
    return Message(wording.with_plain_marks(edits.letter(envelope)), edits.subject(envelope))


def pdf(envelope: Envelope) -> bytes:
    """Large black type, which survives a fax machine."""
    heading = " ".join([*wording.marks_of(envelope), wording.title(envelope.kind, envelope.content).upper()])
    heading, text = wording.with_plain_marks(heading), compose(envelope).text
    # PDF's own fonts are quick, and every gateway has them. They have only Latin-1.
    is_latin = not _BEYOND_LATIN.search(heading + text)
    page, font = (FPDF(format="letter"), "Helvetica") if is_latin else (Paper(), "roboto")
    page.set_margins(22, 22)
    page.add_page()
    page.set_font(font, "B", 24)
    page.multi_cell(0, 12, heading, border="B", align="L", new_x="LMARGIN", new_y="NEXT")
    page.ln(6)
    page.set_font(font, size=13)
    for line in text.splitlines():
        # Wrapping is slow, and few lines need it.
        if not _BEYOND_LATIN.search(line) and page.get_string_width(line) < page.epw - 2 * page.c_margin:
            page.cell(0, 6.5, line, new_x="LMARGIN", new_y="NEXT")
        else:
            page.multi_cell(0, 6.5, line, align="L", new_x="LMARGIN", new_y="NEXT")
    if isinstance(page, Paper) and page.has_marks:
        page.ln(6)
        page.multi_cell(0, 6.5, MARK_NOTE, align="L")
    return bytes(page.output())


def send(envelope: Envelope) -> CarrierResponse:
    # A gateway would print a body as a cover page.
    mail = email.mail_of(envelope, Message("", edits.subject(envelope)))
    mail.attach(f"notice-{envelope.notice_id}.pdf", pdf(envelope), "application/pdf")
    return email.hand_over(mail)
