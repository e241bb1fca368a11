"""Row-level access: each row belongs to a program, and each role sees only some rows.

No tenant's model has `objects`. A query starts from `visible_to(actor)` or `of(program)`, and the few that span
tenants say `unscoped`, which is easy to search for.
"""

from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.db import models
from django.db.models import Q, QuerySet

from drp.common.masking import Masks, masked
from registration.actors import Actor

if TYPE_CHECKING:
    from registration.models.programs import Program

ALL = Q(pk__isnull=False)
NONE = Q(pk__in=[])


class ProgramRecord(models.Model):
    """A row that belongs to one program. Only its sponsor and operator see it, unless `seen_by` says more."""

    program = models.ForeignKey("registration.Program", models.PROTECT, related_name="+")

    unscoped: ClassVar[models.Manager[Any]] = models.Manager()

    class Meta:
        abstract = True

    @classmethod
    def of(cls, program: "Program") -> QuerySet[Self]:
        """Every row of a program: for rules and jobs, never for showing."""
        return cls.unscoped.filter(program=program)

    @classmethod
    def visible_to(cls, actor: Actor) -> QuerySet[Self]:
        masks = cls.masks_for(actor)
        rows = masked(cls, masks).filter(program=actor.program) if masks else cls.of(actor.program)
        return rows if actor.sees_all else rows.filter(cls.seen_by(actor).get(actor.role, NONE))

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        """For each role, the rows that the actor would see in it."""
        return {}

    @classmethod
    def masks_for(cls, actor: Actor) -> Masks:
        """What the actor reads in place of some fields, in the rows that it sees."""
        return {}
