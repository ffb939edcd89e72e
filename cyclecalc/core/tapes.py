"""Turns bytes into lines of text, as editors save them and as dumps of tapes hold them."""

import codecs
import re
from typing import NamedTuple

_CARD, _LABEL_START = 80, 72
_RECORD_LENGTHS = (_CARD, 132, 133)  # also a printer's line, without and with its carriage control
_SAMPLE = 1 << 15  # bytes, which are enough to tell a file's form by
_FILL = b"\0\x1a"  # what a file's last block is filled with
_TEXT = bytes(range(32, 127)) + b"\t\n\f\r"
_EBCDIC_TEXT = _TEXT.decode().encode("cp037") + b"\x15\n\x3f"  # with NL, and Ctrl-Z
_CONTROLS = bytes({*range(1, 32), 127} - {*b"\t\n\v\f\r\x1a"})
_SHORTEST_BLOCK = 64

_NULS = re.compile("\0+")
_NULS_IN_A_LINE = re.compile("[^\0\r\n]\0++[^\r\n]")
_SPLIT_WORD = re.compile(r"[^\s\0,][^\s\0,]")
_LABEL = re.compile(r"(?<![\d.=])([A-Za-z0-9]{7}[0-9])$|(?<=  )\w+$")


def decode(data: bytes) -> str | None:
    """The text, with a line end after each fixed record and no padding. None if it is not text."""
    text = _characters(data).rstrip("\x1a")
    has_nuls = "\0" in text
    sample = text[:_SAMPLE].encode(errors="replace")
    controls = len(sample) - len(sample.translate(None, _CONTROLS))
    if controls > (0 if has_nuls else len(sample) / 20):
        return None
    body = text.rstrip("\0\x1a\r\n")
    if "\n" not in body and "\r" not in body and (records := _records(body, len(text))):
        return "\n".join(records) + "\n"
    if not has_nuls:
        return text
    # Anywhere else than in padding, NULs stand where data were lost.
    if not body or (_NULS_IN_A_LINE.search(body) and not _ends_every_block(body, len(text))):
        return None
    return text.replace("\0", "").rstrip("\x1a")


def _characters(data: bytes) -> str:
    try:
        if wide := _utf_16(data):
            return (data.removesuffix(b"\0") if len(data) % 2 else data).decode(wide)
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        if not _is_ebcdic(data[:_SAMPLE].translate(None, _FILL)):
            return data.decode("latin-1")
    # Of a deck's characters, code pages differ only in the !, whose place has a ] in page 500.
    is_500 = b"\x4f" in data and (b"\x5a" not in data or b"\x4a" in data)
    in_ebcdic = bytes.maketrans(b"\x15\n\x1a", "\n\n\x1a".encode("cp037"))
    return data.translate(in_ebcdic).decode("cp500" if is_500 else "cp037")


def _utf_16(data: bytes) -> str | None:
    """Its codec, by the byte-order mark, or else by the NUL in each character."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = data[:200].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.4 * len(start) > 8 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_ebcdic(sample: bytes) -> bool:
    strange = len(sample.translate(None, _EBCDIC_TEXT))
    return strange < min(len(sample) / 10, len(sample.translate(None, _TEXT)))


def _ends_every_block(body: str, size: int) -> bool:
    ends = [run.end() for run in _NULS.finditer(body)]
    block = ends[0]
    is_regular = ends == list(range(block, len(body), block))
    return block >= _SHORTEST_BLOCK and is_regular and size % block == 0 and size > len(body)


class _Fit(NamedTuple):
    """How well a text falls into records of one length."""

    cost: float  # the right length leaves the fewest blanks within lines
    length: int
    in_bytes: bool


def _records(body: str, size: int) -> list[str] | None:
    """The fixed records of a text with no line ends, or None if it is truly one line.

    `size` is its length with what followed the last record.
    """
    # A record that holds wide characters may have been filled by characters or by bytes.
    views = {False: body} | ({} if body.isascii() else {True: body.encode().decode("latin-1")})
    fits = [
        _Fit(cost * (0.9 if len(view) % length == 0 or size % length == 0 else 1), length, in_bytes)
        for in_bytes, view in views.items()
        for length in _RECORD_LENGTHS
        if (cost := _cost(_cut(view[:_SAMPLE].rstrip(), length), length)) is not None
    ]
    for _, length, in_bytes in sorted(fits):
        records = _cut(views[in_bytes], length)
        if "\0" in body and _has_hole(records):
            continue
        if in_bytes:
            records = [record.encode("latin-1").decode(errors="replace") for record in records]
        return [record.rstrip("\0 ") for record in records]
    return None


def _has_hole(records: list[str]) -> bool:
    """Whether NULs stand for lost data: within a record, or where blanks are the padding."""
    if any("\0" in record.rstrip("\0") for record in records):
        return True
    endings = {record[-3:] for record in records if record.strip("\0")}
    return {"   ", "\0\0\0"} <= endings


def _cut(text: str, length: int) -> list[str]:
    """NULs where a record should begin fill out a block, and are passed over."""
    return re.findall(f"\0{{{length}}}|[^\0].{{0,{length - 1}}}", text)


def _cost(records: list[str], length: int) -> int | None:
    """About how many characters are not padding. None if these cannot be records."""
    if any("\0" in record.rstrip("\0") for record in records):
        return None
    labels = [
        _LABEL.search(record, _LABEL_START) if length == _CARD else None for record in records
    ]
    lines = [
        record[: label.start() if label else length].rstrip("\0 ")
        for record, label in zip(records, labels, strict=True)
    ]
    padded = flush = split = 0
    for record, label, line, following in zip(records, labels, lines, records[1:], strict=False):
        padding = length - len(line)
        if not (label and label[1]) and _SPLIT_WORD.match(record[-1] + following[0]):
            split += 1
        # Padding is told from the gaps between words by being wider than any of them.
        elif record[-1] == "\0" or (padding > 2 and " " * padding not in line.lstrip()):
            padded += 1
            flush += padding >= _CARD - _LABEL_START and bool(following[:2].strip("\0 "))
    # A full record may touch the next, but only among many that plainly start a line.
    if not padded or 5 * padded < len(records) - 1 or flush < 2 * split:
        return None
    return sum(map(len, lines)) + _CARD * split + 2 * (len(records) - padded)
