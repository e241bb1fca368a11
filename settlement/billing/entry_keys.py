"""An entry's key is made of what it is for, and not of its amount, so every version of a month gives it the same."""

from collections import Counter
from collections.abc import Collection
from hashlib import blake2b

from django.db.models import Q

from drp.common.columns import is_among
from settlement.ledger import rows_of
from settlement.models import Entry, Statement

ABOUT = "The same in every version of the month, and on every statement that has the entry."
# Other systems store the keys, so neither these nor the hash may ever change.
_SUBJECT = ("participant", "facility", "resource", "charge", "day", "hour", "event")


def entry_keys(statement: Statement, ids: Collection[int]) -> dict[int, str]:
    """By the ids of some thousands of its entries at most.

    They are read unmasked, so that an ESP's shares of others' facilities differ. The salt keeps it from trying ids.
    """
    entries = Entry.unscoped.filter(rows_of(statement.settlement))
    wanted = set(ids)
    subjects = set(entries.filter(is_among("id", wanted)).values_list(*_SUBJECT))
    if not subjects:
        return {}
    # Entries of one subject, such as two adjustments, are numbered in the order in which they were made.
    alike = entries.filter(*map(_is_any_of, _SUBJECT, zip(*subjects, strict=True))).order_by("pk")
    salt, month, counts, keys = statement.program.key_salt.bytes, statement.month, Counter[str](), {}
    for pk, *subject in alike.values_list("pk", *_SUBJECT):
        text = "\0".join("" if each is None else str(each) for each in (month, *subject))
        counts[text] += 1
        if pk in wanted:
            # With a prefix, no spreadsheet takes it for a number.
            keys[pk] = "en_" + blake2b(f"{text}\0{counts[text]}".encode(), key=salt, digest_size=16).hexdigest()
    return keys


def _is_any_of(field: str, values: Collection[object]) -> Q:
    among = Q(**{f"{field}__in": set(values) - {None}})
    return among | Q(**{field: None}) if None in values else among
