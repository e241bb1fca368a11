"""Which of its roles in a program an account acts in. The choice is the session's, so every tab shares it."""

from django.http import HttpRequest

from registration.models import Membership

# A page sends this with each update that it asks for: the participant that it was drawn for.
ACTING_HEADER = "X-Acting-For"


def memberships_in(request: HttpRequest, slug: str) -> list[Membership]:
    """The one that acts comes first: the one that was chosen, or else the oldest."""
    held = Membership.unscoped.filter(program__slug=slug, user=request.user.pk)
    chosen = request.session.get(_key(slug))
    found = held.select_related("program__sponsor", "participant", "user").order_by("pk")
    return sorted(found, key=lambda each: each.pk != chosen)


def choose(request: HttpRequest, membership: Membership) -> None:
    request.session[_key(membership.program.slug)] = membership.pk


def _key(slug: str) -> str:
    return f"acting:{slug}"
