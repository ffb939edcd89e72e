"""Tells decks, printouts and other files apart by what they hold."""

import os
import re

from cyclecalc.core.files import Content, is_scan, read_start, split_lines
from cyclecalc.models.catalog import KINDS, has_group

_ENOUGH = 64 << 10  # bytes


def content_of(path: str, named: Content) -> Content:
    """What a file holds, to judge by its start. In doubt, it is what it is `named` as."""
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return named  # a pipe might never answer
    if is_scan(path):
        return Content.SCAN
    lines = split_lines(read_start(path, _ENOUGH))
    words = re.sub(r"(?m)^ *!.*", "", "\n".join(lines).upper())
    archives = (archive for kind in KINDS if (archive := kind.archive))
    landmarks = sum(len(re.findall(archive.landmarks, words)) for archive in archives)
    if has_group(lines) and (named is Content.DECK or landmarks < 2):
        return Content.DECK
    return Content.PRINTOUT if landmarks else named
