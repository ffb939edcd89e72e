"""Users' maps, from CSV files and from NPSS .map files."""

import csv
import re
from collections.abc import Iterator, Mapping

import numpy as np

from cyclecalc.core.errors import DeckError, Place, error, excerpt
from cyclecalc.core.files import split_lines
from cyclecalc.engine.maps.tables import Table, TabulatedCompressor, TabulatedTurbine

_LARGEST, _DEEPEST = 1e12, 20  # a number, and a nest of braces
_COLUMNS = {
    "compressor": ("speed", "rline", "flow", "pressure_ratio", "efficiency"),
    "turbine": ("speed", "pressure_ratio", "flow", "efficiency"),
}
_TABLES = {"compressor": ("TB_Wc", "TB_PR", "TB_eff"), "turbine": ("TB_Wp", "TB_eff")}
_SETTINGS = {
    "NcMapDes": "speed",
    "NpMapDes": "speed",
    "RlineMapDes": "second",
    "PRmapDes": "second",
    "RlineStall": "surge",
    "alphaMapDes": "alpha",
}
_MARKS = {"yes": 1, "true": 1, "x": 1, "*": 1, "design": 1, "no": 0, "false": 0, "": 0}
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_PIECE = re.compile(
    rf"Table\s++(\w++)|\b\w++\s*+=\s*+(?:({_NUMBER})\s*+\{{|\{{([^{{}}]*+)\}}|(\*))|([{{}}])"
)

Grid = dict[tuple[float, float], list[float]]  # the quantities, by speed and second coordinate


class _Unreadable(Exception):
    """With a message, and the line that it is about."""


def parse_map(text: str, path: str, kind: str) -> TabulatedCompressor | TabulatedTurbine:
    lines = split_lines(text.replace("\t", ";"))
    try:
        is_npss = any("TB_eff" in line for line in lines)
        return _build(kind, *(_read_npss if is_npss else _read_csv)(lines, kind))
    except (_Unreadable, csv.Error) as failure:
        message, line = (*failure.args, 0)[:2]
        raise DeckError(
            [error(f"{message}.", Place(path, line, 1, lines[line - 1] if line else ""))]
        ) from None


def _number(text: str, line: int) -> float:
    text = text.strip(" ;\n")
    plain = text.replace(",", ".")
    if not re.fullmatch(_NUMBER, plain):
        raise _Unreadable(f"'{excerpt(text)}' is not a number", line)
    if abs(float(plain)) > _LARGEST:
        raise _Unreadable(f"{excerpt(text)} is too large for a map. Check its exponent", line)
    return float(plain)


def _numbers(listed: str, line: int) -> list[float]:
    return [_number(word, line) for word in listed.replace(",", " ").split()]


def _column(heading: str) -> str:
    """The name in a heading such as "Pressure ratio" or "Flow (kg/s)"."""
    words = re.findall(r"[a-z0-9]+", re.split(r"[(\[]", heading)[0].lower())
    return "_".join(words).replace("r_line", "rline")


def _header(line: str) -> tuple[list[str], str]:
    """A line's cells as column names, and what separates them."""
    delimiter = "," if "," in line and line.count(",") >= line.count(";") else ";"
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [_column(cell) for cell in cells], delimiter


def _check_commas(cells: list[tuple[str, int]], delimiter: str) -> None:
    """Refuse a number such as 8,070, unless the file shows that its commas are decimal."""
    unsure = [cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell[0])]
    has_points = any("." in text for text, _ in cells)
    only_unsure = len(unsure) == sum("," in text for text, _ in cells)
    if unsure and (has_points or (only_unsure and delimiter == ",")):
        text, line = unsure[0]
        meanings = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise _Unreadable(f"'{text}' may be {meanings}. Write the one that is meant", line)


def _read_csv(lines: list[str], kind: str) -> tuple[Grid, dict[str, float]]:
    names = _COLUMNS[kind]
    likely = (n for n, line in enumerate(lines) if "speed" in line.lower())
    start = next((n for n in likely if set(names) <= set(_header(lines[n])[0])), None)
    if start is None:
        raise _Unreadable(
            f"a {kind}'s map needs the columns {', '.join(names)} and design, or the tables of "
            "NPSS",
            1,
        )
    header, delimiter = _header(lines[start])
    for name in (*names, "design"):
        if header.count(name) > 1:
            raise _Unreadable(f"there are two columns called {name}", start + 1)
    rows = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True)
    written: list[tuple[str, int]] = []
    grid: Grid = {}
    settings: dict[str, float] = {}
    for row in rows:
        cells, line = dict(zip(header, row, strict=False)), start + 1 + rows.line_num
        if not "".join(row).strip() or row[0].startswith("#"):
            continue
        if "".join(row[len(header) :]).strip():
            raise _Unreadable("this row has more cells than the header", line)
        texts = [cells.get(name, "").strip(" ;") for name in names]
        if "" in texts:
            raise _Unreadable(f"this row has no {names[texts.index('')]}", line)
        speed, second, *values = (_number(text, line) for text in texts)
        written += [(text, line) for text in texts]
        if grid.setdefault((speed, second), values) is not values:
            raise _Unreadable(f"speed {speed:g} has {names[1]} {second:g} twice", line)
        mark = cells.get("design", "").strip(" ;").lower()
        if _MARKS[mark] if mark in _MARKS else _number(mark, line):
            if settings:
                raise _Unreadable("a second row is marked as the design point", line)
            settings = {"speed": speed, "second": second}
    _check_commas(written, delimiter)
    return grid, settings


def _read_npss(lines: list[str], kind: str) -> tuple[Grid, dict[str, float]]:
    text = "\n".join(line.partition("//")[0] for line in lines)
    text = re.sub(
        r"/\*.*?(?:\*/|\Z)", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL
    )
    found = re.findall(rf"\b({'|'.join(_SETTINGS)})[\s;]*+=[\s;]*+({_NUMBER})", text)
    settings = {_SETTINGS[name]: _number(value, 0) for name, value in found}
    curves = list(_curves(text.replace(";", " ")))
    grid: Grid = {}
    for table in _TABLES[kind]:
        own = [(path, xs, ys) for name, path, xs, ys in curves if name == table and path]
        if not own:
            raise _Unreadable(f"there is no table {table}, which a {kind}'s map needs")
        # Of several vane angles, the one nearest the design's is taken.
        angle = min(
            (path[:-1] for path, _, _ in own),
            key=lambda at: abs(sum(at) - settings.get("alpha", 0)),
        )
        seen = set()
        for path, xs, ys in own:
            for x, y in zip(xs, ys, strict=True) if path[:-1] == angle else ():
                if (path[-1], x) in seen:
                    second = _COLUMNS[kind][1]
                    raise _Unreadable(f"speed {path[-1]:g} has {second} {x:g} twice in {table}")
                seen.add((path[-1], x))
                grid.setdefault((path[-1], x), []).append(y)
    return grid, settings


def _curves(text: str) -> Iterator[tuple[str, tuple[float, ...], list[float], list[float]]]:
    """Each innermost block: its table, the values that lead to it, and its two lists."""
    table, line, position = "", 1, 0
    path: list[float | None] = []
    xs: list[float] = []
    has_xs = False
    for piece in _PIECE.finditer(text):
        line, position = line + text.count("\n", position, piece.start()), piece.start()
        name, level, listed, repeat, brace = piece.groups()
        if name:
            table = name
        elif level or brace == "{":
            path.append(_number(level, line) if level else None)
            if len(path) > _DEEPEST:
                raise _Unreadable(f"over {_DEEPEST} braces are open here. Close each block", line)
            has_xs = False
        elif brace:
            path = path[:-1]
        elif not has_xs:
            xs, has_xs = xs if repeat else _numbers(listed, line), True
        else:
            ys = _numbers(listed or "", line)
            if len(ys) != len(xs):
                raise _Unreadable(f"{table} has {len(ys)} values here for {len(xs)} places", line)
            yield table, tuple(level for level in path if level is not None), xs, ys


def _build(
    kind: str, grid: Grid, settings: Mapping[str, float]
) -> TabulatedCompressor | TabulatedTurbine:
    speeds, seconds = (sorted({place[n] for place in grid}) for n in (0, 1))
    second_name, count = _COLUMNS[kind][1], len(_TABLES[kind])
    if min(len(speeds), len(seconds)) < 2:
        raise _Unreadable(f"a map needs at least two speeds and two values of {second_name}")
    for speed in speeds:
        for second in seconds:
            if len(grid.get((speed, second), ())) != count:
                raise _Unreadable(
                    f"speed {speed:g} lacks {second_name} {second:g}. Give every speed the same "
                    "ones"
                )
    values = np.array([[grid[speed, second] for second in seconds] for speed in speeds]).transpose(
        2, 0, 1
    )
    if not settings.keys() >= {"speed", "second"}:
        raise _Unreadable(
            "no design point is given. Put 1 in a column called design, or set NcMapDes and the "
            "like"
        )
    speed, second = settings["speed"], settings["second"]
    for name, value, known in (("speed", speed, speeds), (second_name, second, seconds)):
        if not known[0] <= value <= known[-1]:
            raise _Unreadable(
                f"the design point's {name} is {value:g}, but the tables run from "
                f"{known[0]:g} to {known[-1]:g}"
            )
    table = Table(np.array(speeds), np.array(seconds), values)
    design = table.at(np.array([speed]), np.array([second]))[:, 0]
    ratio = design[1] if kind == "compressor" else second
    if not (speed > 0 and ratio > 1 and design.min() > 0):
        raise _Unreadable(
            "the design point needs a speed, flow and efficiency above 0, and a ratio above 1"
        )
    if kind == "turbine":
        return TabulatedTurbine(table, speed, second)
    return TabulatedCompressor(table, speed, second, settings.get("surge", seconds[0]))
