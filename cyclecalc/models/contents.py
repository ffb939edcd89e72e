"""Tells decks, printouts and other files apart by what they hold."""

import os

from cyclecalc.core.files import Content, is_scan, read_start, split_lines
from cyclecalc.models.catalog import has_group, landmarks_in, outline_of

_ENOUGH = 64 << 10  # bytes


def content_of(path: str, named: Content) -> Content:
    """What a file holds, to judge by its start. In doubt, it is what it is `named` as."""
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return named  # a pipe might never answer
    if is_scan(path):
        return Content.SCAN
    lines = split_lines(read_start(path, _ENOUGH))
    landmarks = len(landmarks_in(lines))
    if has_group(lines) and (
        named is Content.DECK or not (landmarks > 1 or outline_of(lines).is_document)
    ):
        return Content.DECK
    return Content.PRINTOUT if landmarks else named
