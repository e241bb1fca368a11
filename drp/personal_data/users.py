"""Erasing a former user, in every program that it acted in."""

from django.db import transaction
from django.db.models import Q, QuerySet

from drp.common.refusals import Refusal
from drp.personal_data.mentions import others_words, redact, thawed
from drp.personal_data.words import ERASED, Words
from notifications.models import Contact, Delivery
from notifications.notices.kinds import TOPICS, Kind
from registration import audit
from registration.accounts import identities, second_factor
from registration.actors import Actor
from registration.effects import listed
from registration.locking import locked_together
from registration.models import Approval, AuditEntry, Invitation, Membership, Program, SentForm, User

# The columns and JSON keys that hold a username.
_USERNAMES = (
    *("username", "user", "approved_by", "acknowledged_by", "given_by", "sent_by", "set_by", "ended_by"),
    *("confirmed_by", "saved_by", "invited_by", "proposed_by", "proposer", "sender", "by"),
)


def user_named(username: str) -> User:
    if user := User.objects.filter(username=username).first():
        return user
    raise Refusal("bad-field", f"No user has the username {username!r}.")


def entries_about(user: User) -> Q:
    return Q(username=user.username) | Q(before__user=user.username) | Q(after__user=user.username)


def account_entries(user: User) -> QuerySet[AuditEntry]:
    """Its sign-ins and the like, whose `address` is where it connected from."""
    return AuditEntry.unscoped.filter(username=user.username, subject_type=Membership._meta.label_lower)


def past_contacts(user: User) -> QuerySet[Contact]:
    return Contact.unscoped.filter(program__in=_programs(user), address__iexact=user.email).exclude(removed_at=None)


def _programs(user: User) -> list[Program]:
    logged = AuditEntry.unscoped.filter(entries_about(user)).values("program")
    return list(Program.unscoped.filter(pk__in=logged).select_related("sponsor").order_by("pk"))


def _stand_in(user: User) -> str:
    """With spaces, which no chosen username has."""
    return f"Former user {user.pk}"


def effects_of_erasing(user: User) -> list[str]:
    """Or a refusal, if it is not a former user."""
    if held := Membership.unscoped.filter(user=user).select_related("participant", "program").order_by("pk"):
        places = listed([f"{each.participant} in {each.program.name}" for each in held])
        raise Refusal("not-former", f"{user.username} is still a user of {places}. Remove it there first.")
    if Approval.unscoped.filter(proposer=user, status=Approval.Status.PENDING).exists():
        raise Refusal("not-former", f"A proposal of {user.username} is waiting. Have it approved or declined first.")
    programs = listed([each.name for each in _programs(user)]) or "no program"
    return [
        f"{user.username} becomes {_stand_in(user)}, and can never sign in again.",
        "Its names, email address, password, second factor and link to an identity provider are erased.",
        f"Its details are redacted in the orders, notices and audit log of {programs}. Each log records this erasure.",
        "A contact, participant, application or other account that still uses its email address keeps it.",
        "This cannot be undone.",
    ]


@transaction.atomic
def erase_user(user: User) -> None:
    programs = _programs(user)
    with locked_together(programs):
        user = User.objects.select_for_update().get(pk=user.pk)
        effects_of_erasing(user)
        contacts = list(past_contacts(user).values_list("pk", flat=True))
        deliveries = list(Delivery.unscoped.filter(contact__in=contacts).values_list("pk", flat=True))
        about = {
            "registration.AuditEntry": entries_about(user)
            | Q(subject_type=Contact._meta.label_lower, subject_id__in=contacts),
            "registration.Approval": Q(proposer=user) | Q(decider=user),
            "notifications.Notice": _notices_naming(user),
            "notifications.Contact": Q(pk__in=contacts),
            "notifications.Delivery": Q(pk__in=deliveries),
            "notifications.Attempt": Q(delivery__in=deliveries),
        }
        words = _words(user, programs, about)
        with thawed():
            for entry in account_entries(user).filter(after__has_key="address"):
                AuditEntry.unscoped.filter(pk=entry.pk).update(after={**(entry.after or {}), "address": ERASED})
        redact(programs, words, about)
        Contact.unscoped.filter(pk__in=contacts).update(name=ERASED, address=ERASED, flag="")
        if user.email in words.unique:
            Invitation.unscoped.filter(program__in=programs, email__iexact=user.email).delete()
        _clear_account(user)
        for program in programs:
            audit.record(Actor.system(program, "command"), "erase-user", user)


def _notices_naming(user: User) -> Q:
    """Alerts of who joined or may approve, and what its own parties were told about it."""
    parties = AuditEntry.unscoped.filter(username=user.username).exclude(participant=None).values("participant")
    told = Q(kind=Kind.ALERT) | Q(kind__in=TOPICS, recipient__in=parties)
    return told & Q(facts__icontains=user.username)


def _words(user: User, programs: list[Program], about: dict[str, Q]) -> Words:
    words, name = Words(), _stand_in(user)
    others = others_words(programs, about)
    for row in User.objects.exclude(pk=user.pk).values_list("username", "first_name", "email"):
        others.update(text.lower() if "@" in text else text for text in row if text)
    words.keyed = {(key, user.username): name for key in _USERNAMES}
    words.add([user.username, user.first_name, *user.former_names.values_list("name", flat=True)], name, others)
    invited = account_entries(user).filter(after__has_key="invited").values_list("after__invited", flat=True)
    words.add([user.email, *invited, *past_contacts(user).values_list("name", flat=True)], ERASED, others)
    words.spare(others)
    return words


def _clear_account(user: User) -> None:
    second_factor.turn_off(None, user)
    user.former_names.all().delete()
    SentForm.objects.filter(user=user).delete()
    user.username, user.first_name, user.last_name, user.email = _stand_in(user), "", "", ""
    identities.unlink(user)
    user.is_active = user.has_verified_email = user.founds_sponsors = False
    user.last_login = None
    user.set_unusable_password()
    user.save()
