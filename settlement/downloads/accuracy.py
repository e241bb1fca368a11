"""Each facility's baseline accuracy, as a document."""

from collections.abc import Sequence

from drp.common.progress import Progress
from registration.actors import Actor
from registration.models import Enrolment
from settlement.analysis.accuracy import accuracy_of, last_day_tried, method_names
from settlement.documents import Cell, Document, Table

# How many facilities' loads are held at once.
BATCH = 500


def accuracy_document(actor: Actor, enrolments: Sequence[Enrolment], progress: Progress) -> Document:
    names, last = method_names(actor.program), last_day_tried(actor.program)
    rows: list[list[Cell]] = []
    for at in range(0, len(enrolments), BATCH):
        progress(at / len(enrolments))
        batch = enrolments[at : at + BATCH]
        scores = accuracy_of(actor, batch, last)
        for enrolment in batch:
            found = (scores[enrolment.pk].get(name) for name in names)
            pairs = ((each.error_text, each.bias_text) if each else ("", "") for each in found)
            rows.append([enrolment.facility.name, *(text for pair in pairs for text in pair)])
    headings = ["Facility", *(f"{name}: {figure}" for name in names for figure in ("error", "bias"))]
    return Document("Baseline accuracy", "", [Table("Baseline accuracy", headings, rows)])
