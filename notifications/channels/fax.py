"""Faxes, as a PDF sent to a fax service's email gateway."""

from fpdf import FPDF

from notifications.channels import email
from notifications.channels.responses import CarrierResponse, Message
from notifications.notices import edits, wording
from notifications.notices.envelopes import Envelope

missing = email.missing


def compose(envelope: Envelope) -> Message:
    """In the letters of PDF's own fonts, which every gateway can draw."""
    return Message(wording.within(edits.letter(envelope), "latin-1"), edits.subject(envelope))


def pdf(envelope: Envelope) -> bytes:
    """Large black type, which survives a fax machine."""
    page = FPDF(format="letter")
    page.set_margins(22, 22)
    page.add_page()
    page.set_font("Helvetica", "B", 24)
    heading = " ".join([*wording.marks_of(envelope), wording.title(envelope.kind, envelope.content).upper()])
    page.multi_cell(0, 12, wording.within(heading, "latin-1"), border="B", align="L", new_x="LMARGIN", new_y="NEXT")
    page.ln(6)
    page.set_font("Helvetica", size=13)
    for line in compose(envelope).text.splitlines():
        # Wrapping is slow, and few lines need it.
        if page.get_string_width(line) < page.epw - 2 * page.c_margin:
            page.cell(0, 6.5, line, new_x="LMARGIN", new_y="NEXT")
        else:
            page.multi_cell(0, 6.5, line, align="L", new_x="LMARGIN", new_y="NEXT")
    return bytes(page.output())


def send(envelope: Envelope) -> CarrierResponse:
    # A gateway would print a body as a cover page.
    mail = email.mail_of(envelope, Message("", edits.subject(envelope)))
    mail.attach(f"notice-{envelope.notice_id}.pdf", pdf(envelope), "application/pdf")
    return email.hand_over(mail)
