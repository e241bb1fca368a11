from django.db.models import Max

from drp.books.drafting import draft_payouts
from drp.books.log import JOB
from drp.books.models import BookEntry
from registration.clock_jobs import Job
from registration.models import Program


def _versions() -> dict[int, str]:
    """Of the programs that have books. Only within one aggregator's do entries commit in the order of their ids."""
    sums: dict[int, int] = {}
    for program, _, last in BookEntry.unscoped.values_list("program", "aggregator").annotate(Max("pk")):
        sums[program] = sums.get(program, 0) + last
    sequences = Program.unscoped.filter(pk__in=sums).values_list("pk", "sequence")
    return {pk: f"{sequence} {sums[pk]}" for pk, sequence in sequences}


JOBS = [Job(JOB, draft_payouts, 30, "batch", 70, redone=True, versions=_versions)]
