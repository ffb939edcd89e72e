"""Telling characters of one shape apart by the characters beside them."""

import re

_RULES = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"(?<=\d)[O0]+|[O0]+(?=\d)|(?<![A-Z])[O0]+(?![A-Z])", "0"),
        (r"(?<=[A-Z])[O0]+(?![\d])|(?<![\d.])[O0]+(?=[A-Z])", "O"),
    )
]


def respell(line: str) -> str:
    line = line.replace("0", "O")
    for pattern, plain in _RULES:
        line = pattern.sub(lambda found, plain=plain: plain * len(found[0]), line)  # type: ignore[misc]
    return line
