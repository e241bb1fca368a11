"""An interval's length, as a number or in words."""

import re

NUMBERS = {"one": 1, "an": 1, "five": 5, "six": 6, "ten": 10, "twelve": 12, "fifteen": 15, "twenty": 20}
NUMBERS |= {"thirty": 30, "sixty": 60}
NAMED = {
    re.compile(r"(?:a )?(?:quarter|qtr|1/4) ?(?:of an )?h(?:ou)?r(?:s|ly)?|qh"): 15,
    re.compile(r"(?:a )?(?:half|1/2) ?(?:an )?h(?:ou)?r(?:s|ly)?|hh"): 30,
    re.compile(r"h(?:ou)?r(?:s|ly)?"): 60,
    re.compile(r"day|daily"): 1440,
}
COUNTED = re.compile(
    rf"(?:pt)?(\d{{1,6}}(?:[.,]\d{{1,6}})?|{'|'.join(NUMBERS)})\.? ?"
    r"(h|hrs?|hours?|hourly|m|mins?|minutes?|minutely|s|secs?|seconds?)?\.?",
    re.ASCII,
)
FILLER = re.compile(r"\b(?:every|per|intervals?|data|readings?|reads?)\b|\(s\)")


def minutes_in(text: str) -> int | None:
    """Of `15`, `900`, `PT15M`, `15 minutes` or `quarter-hourly`."""
    words = " ".join(FILLER.sub("", re.sub(r"(?<=\w)[-_]", " ", text.lower())).split())
    if not (found := COUNTED.fullmatch(words)):
        return next((minutes for pattern, minutes in NAMED.items() if pattern.fullmatch(words)), None)
    count = NUMBERS.get(found[1]) or float(found[1].replace(",", "."))
    # A bare number is in the one unit that makes it an interval.
    unit = (found[2] or "")[:1] or ("h" if count <= 1 else "s" if count >= 300 and count != 1440 else "m")
    return int({"h": count * 60, "m": count, "s": count / 60}[unit]) or None
