"""An operator's own words for a kind of notice."""

from django.db import models

from registration.models import Program, ProgramRecord


class Wording(ProgramRecord):
    kind = models.CharField(max_length=30)
    parts = models.JSONField(default=dict, help_text="Those of WordingFields that are not the standard wording.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "kind"], name="one_wording_a_kind")]

    def __str__(self) -> str:
        return f"The wording of {self.kind} notices"

    @classmethod
    def current(cls, program: Program, kind: str) -> "Wording":
        return cls.of(program).filter(kind=kind).first() or cls(program=program, kind=kind)
