"""What a PDF draws."""

import re
import zlib


def fonts_in(pdf):
    return {name.decode() for name in re.findall(rb"/BaseFont /\w+\+([A-Za-z]+)", pdf)}


def characters_in(pdf):
    """Those that its fonts say they draw."""
    streams = re.findall(rb"stream\n(.*?)\nendstream", pdf, re.DOTALL)
    maps = b"".join(each for each in (zlib.decompress(s) if s[:1] == b"x" else s for s in streams) if b"bfchar" in each)
    return set("".join(bytes.fromhex(code.decode()).decode("utf-16-be") for code in re.findall(rb"> <(\w+)>\n", maps)))
