"""The segments of a text message, by which a carrier charges for it and paces it."""

import math

_BASIC = frozenset(
    "\n\r !\"#$%&'()*+,-./0123456789:;<=>?@_ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
    "¡£¤¥§¿ÄÅÆÇÉÑÖØÜßàäåæèéìñòöøùüΓΔΘΛΞΠΣΦΨΩ"
)
# Each of these takes two places.
_EXTENDED = frozenset("\f[\\]^{|}~€")


def outside_gsm(text: str) -> set[str]:
    """The characters that GSM-7 lacks. A single one cuts a segment from 160 characters to 70."""
    return set(text) - _BASIC - _EXTENDED


def count_segments(text: str) -> int:
    if outside_gsm(text):
        size, alone, joined = len(text.encode("utf-16-le", "surrogatepass")) // 2, 70, 67
    else:
        size, alone, joined = len(text) + sum(map(text.count, _EXTENDED)), 160, 153
    return 1 if size <= alone else math.ceil(size / joined)
