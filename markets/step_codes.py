"""The codes by which market steps are stored, and the translation of a step that has only a sentence."""

import re

OPENS, CLOSES = ":opens", ":closes"

# Release 0.1.0 stored these sentences as keys, and a migration translated its rows with `code_of_sentence`.
# A rulebook may have copied one, so what a sentence gives must never change.
_RELEASED = {
    r"Nominations move to the reservation market": "move-nominations",
    r"Reservation notices go": "announce-reservations",
    r"Bids clear and award notices go": "clear-bids",
    r"HE(\d+) closes and its curtailment notices go": r"close-hour-\1",
    r"Emergency hour HE(\d+) starts": r"start-emergency-hour-\1",
}


def window_code(market: str, end: str) -> str:
    """The code of a market's opening or closing. `end` is `OPENS` or `CLOSES`."""
    return market.lower().replace(" ", "-").strip("-") + end


def code_of_sentence(sentence: str) -> str:
    """A sentence that is not known stands as its own code."""
    for pattern, code in _RELEASED.items():
        if found := re.fullmatch(pattern, sentence):
            return found.expand(code)
    market, _, verb = sentence.rpartition(" ")
    return window_code(market, f":{verb}") if market and f":{verb}" in (OPENS, CLOSES) else sentence
