"""Who is doing or viewing something."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Self

from drp.common.refusals import Refusal
from registration.roles import OVERSEERS, Level, Role

if TYPE_CHECKING:
    from registration.models import Participant, Program, User

PLAYING = "web, playing"


@dataclass(frozen=True)
class Actor:
    """A participant in its program, through a user or a file; or the program's own clock, with no participant."""

    program: "Program"
    participant: "Participant | None"
    via: str
    user: "User | None" = None
    level: str = Level.ADMINISTRATOR
    # What its level lets it change is narrowed to these.
    money_permission: bool = True
    orders_permission: bool = True
    # The second user, while a proposal that it has approved is carried out.
    approver: "User | None" = None

    @classmethod
    def system(cls, program: "Program", via: str = "clock") -> Self:
        """The product itself, which has the operator's rights."""
        return cls(program, None, via)

    @property
    def party(self) -> "Participant":
        """The participant, where the actor cannot be the clock."""
        if self.participant is None:
            raise Refusal("not-permitted", "Only a participant may do that.")
        return self.participant

    @property
    def role(self) -> str:
        return self.participant.role if self.participant else Role.OPERATOR

    @property
    def zones(self) -> list[str]:
        """Those whose facilities an IOU sees: today's, and those that it is to take over and must prepare for."""
        return self.participant.zones_from(self.program.today()) if self.participant else []

    def zones_on(self, day: date) -> list[str]:
        return self.participant.zones_on(day) if self.participant else []

    @property
    def sees_all(self) -> bool:
        return self.role in OVERSEERS

    @property
    def sees_every_facility(self) -> bool:
        """The ISO sees all that is traded and measured, though not the program's registration and settings."""
        return self.sees_all or self.role == Role.ISO

    @property
    def is_playing(self) -> bool:
        """Whether a sandbox's operator is impersonating another participant."""
        return self.via == PLAYING

    @property
    def may_write(self) -> bool:
        return self.level != Level.READ_ONLY

    @property
    def may_move_money(self) -> bool:
        return self.may_write and self.money_permission

    @property
    def may_give_orders(self) -> bool:
        return self.may_write and self.orders_permission

    @property
    def is_administrator(self) -> bool:
        return self.level == Level.ADMINISTRATOR

    def require_administrator(self, *roles: str, to: str) -> None:
        self.require(*roles, to=to)
        if not self.is_administrator:
            raise Refusal("not-permitted", f"Only an administrator may {to}.")

    def require_money(self, *roles: str, to: str) -> None:
        self.require(*roles, to=to)
        if not self.money_permission:
            raise Refusal("not-permitted", f"You need the money permission to {to}. Ask your administrator.")

    def require_orders(self, *roles: str, to: str) -> None:
        self.require(*roles, to=to)
        if not self.orders_permission:
            raise Refusal("not-permitted", f"You need the orders permission to {to}. Ask your administrator.")

    def require(self, *roles: str, to: str) -> None:
        """Refuse as `not-permitted` unless the actor has one of the roles and may write. `to` names the act."""
        if self.role not in roles:
            allowed = " or ".join(Role(role).noun for role in roles)
            raise Refusal("not-permitted", f"Only the {allowed} role may {to}.")
        if not self.may_write:
            raise Refusal("not-permitted", f"Read-only access may not {to}. Ask your administrator.")
