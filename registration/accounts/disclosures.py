"""An aggregator keeps its books from the operator, so it is told whenever the operator's side gains a way in."""

from django.db.models import Q

from registration.access import page_url
from registration.extensions import app_modules
from registration.models import AuditEntry, Invitation, Membership, Participant
from registration.roles import OVERSEERS, Role

PRIVATE_ROLES = (Role.AGGREGATOR, Role.CUSTOMER)


def concerned(party: Participant) -> Participant:
    """Who answers for a party's users: itself, or a customer's aggregator."""
    return party.aggregator or party


def overseers_among(party: Participant) -> dict[int, str]:
    """By id, the users of an aggregator or a customer who also act for the operator or the sponsor, with that role."""
    if party.role not in PRIVATE_ROLES:
        return {}
    both = Membership.unscoped.filter(program=party.program_id, user__in=party.memberships.values("user"))
    return dict(both.filter(participant__role__in=OVERSEERS).values_list("user", "participant__role"))


def disclose(joined: Membership, invitation: Invitation) -> None:
    """Alert each aggregator that must know of an accepted invitation. The caller holds the program's lock."""
    user, party = joined.user, joined.participant
    held = [each.participant for each in Membership.of(joined.program).filter(user=user).select_related("participant")]
    who = f"{user.username} ({user.email})" if user.email else user.username
    if overseer := next((each for each in held if each.role in OVERSEERS), None):
        for each in held if party.role in OVERSEERS else [party]:
            _alert(joined, each, f"{who} acts for the {overseer.role}, and for {each} too.")
    elif invitation.inviter and invitation.inviter.role == Role.OPERATOR and not _is_first_user(joined):
        _alert(joined, party, f"The operator has let {who} in as a user of {party}.")


def _is_first_user(joined: Membership) -> bool:
    """Whether an aggregator has never had another. Only the operator can invite that one."""
    party = joined.participant
    joinings = Q(action="accept-invitation", participant=party) | Q(action="add-member", concerns=party)
    earlier = AuditEntry.of(joined.program).filter(joinings).exclude(subject_id=joined.pk)
    return party.role == Role.AGGREGATOR and not earlier.exists()


def _alert(joined: Membership, party: Participant, sentence: str) -> None:
    if party.role not in PRIVATE_ROLES:
        return
    program = joined.program
    page = page_url(program, "customer-users", party.pk) if party.aggregator else page_url(program, "users")
    remark = f"{sentence} That user sees all that {party} sees. If that is wrong, remove the user."
    for module in app_modules("party_alerts"):
        module.alert_party(program, concerned(party), f"user {joined.pk} of {party.pk}", remark, page)
