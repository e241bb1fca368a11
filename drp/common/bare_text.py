"""Comparing names as people read and type them."""

from django.db.models import Func, TextField, Value

_BARE = (
    r"lower(regexp_replace(regexp_replace(translate(normalize(%(expressions)s, NFKD), '‘’ʼ', repeat(chr(39), 3)), "
    r"'[\u0300-\u036f\u200b\ufeff]', '', 'g'), '\s+', ' ', 'g'))"
)


def bare(text: str | Value) -> Func:
    """A field or a value without its case, accents, curled apostrophes and runs of spaces."""
    return Func(text, template=_BARE, output_field=TextField())
