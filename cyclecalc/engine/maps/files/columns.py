"""Maps in CSV files, which have a row for each point."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator

from cyclecalc.core.errors import excerpt
from cyclecalc.engine.maps.files.source import NUMBER, Source, Written, family
from cyclecalc.engine.maps.lookup import MapDesign

_COMPRESSOR = ("speed", "rline", "flow", "pressure_ratio", "efficiency")
_TURBINE = ("speed", "pressure_ratio", "flow", "efficiency")
_MARKS = {"yes": 1, "true": 1, "x": 1, "*": 1, "design": 1, "no": 0, "false": 0, "": 0}


def read(source: Source) -> Written:
    names = _COMPRESSOR if source.is_compressor else _TURBINE
    start, header, delimiter = _find_header(source, names)
    points: dict[float, dict[float, list[float]]] = defaultdict(dict)  # by speed and second
    written: list[tuple[str, int]] = []
    first_lines: dict[float, int] = {}
    design, design_line = MapDesign(), 0
    for line, cells in _rows(source, start, header, delimiter):
        texts = [cells.get(name, "") for name in names]
        if not points and _are_units(texts):
            continue
        if "" in texts:
            raise source.refusal(f"this row has no {names[texts.index('')]}", line)
        speed, second, *values = (source.number(text, line) for text in texts)
        written += [(text, line) for text in texts]
        first_lines.setdefault(speed, line)
        if points[speed].setdefault(second, values) is not values:
            raise source.refusal(f"speed {speed:g} has {names[1]} {second:g} twice", line)
        mark = cells.get("design", "").lower()
        if _MARKS[mark] if mark in _MARKS else source.number(mark, line):
            if design_line:
                raise source.refusal("a second row is marked as the design point", line)
            design_line = line
            design = MapDesign(speed, *((second, None) if source.is_compressor else (None, second)))
    _check_commas(source, written, delimiter)
    if len(points) < 2:
        raise source.refusal("a map needs at least two speeds", start)
    for speed, own in points.items():
        if len(own) < 2:
            message = f"speed {speed:g} has only this row, and a speed line needs at least two"
            raise source.refusal(message, first_lines[speed])
    quantities = [
        {speed: source.curve({x: ys[n] for x, ys in own.items()}) for speed, own in points.items()}
        for n in range(len(names) - 2)
    ]
    return Written([family({0: family(lines)}) for lines in quantities], design, design_line)


def _find_header(source: Source, names: tuple[str, ...]) -> tuple[int, list[str], str]:
    """Its line, its columns' names, and what separates them."""
    nearest, lacking = 1, list(names)
    for number, line in enumerate(source.tabbed, 1):
        if "speed" not in line.lower() or len(line) > csv.field_size_limit():
            continue
        delimiter = "," if "," in line and line.count(",") >= line.count(";") else ";"
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        header = [_column(cell) for cell in cells]
        if "rline" not in header:
            header = ["rline" if name == "beta" else name for name in header]
        missing = [name for name in names if name not in header]
        if not missing:
            _check_header(source, header, names, number)
            return number, header, delimiter
        if len(missing) < len(lacking):
            nearest, lacking = number, missing
    message = f"a {source.kind}'s map needs the columns {', '.join(names)}"
    if len(lacking) < len(names):
        raise source.refusal(f"{message}. This line lacks {', '.join(lacking)}", nearest)
    raise source.refusal(f"{message}, or the tables of NPSS, GasTurb or GSP", 1)


def _column(heading: str) -> str:
    """The name in a heading such as "Pressure ratio" or "Flow (kg/s)"."""
    words = re.findall(r"[a-z0-9]+", re.split(r"[(\[]", heading)[0].lower())
    return "_".join(words).replace("r_line", "rline")


def _check_header(source: Source, header: list[str], names: tuple[str, ...], line: int) -> None:
    for name in (*names, "design"):
        if header.count(name) > 1:
            raise source.refusal(f"there are two columns called {name}", line)
    for name in header:
        if name and name not in (*names, "design"):
            source.warn(f"a {source.kind}'s map makes no use of the column {excerpt(name)}", line)


def _rows(
    source: Source, start: int, header: list[str], delimiter: str
) -> Iterator[tuple[int, dict[str, str]]]:
    rows = csv.reader(source.tabbed[start:], delimiter=delimiter, skipinitialspace=True)
    try:
        for row in rows:
            cells, line = [cell.strip(" ;\n") for cell in row], start + rows.line_num
            if not any(cells) or _is_remark(cells):
                continue
            if any(cells[len(header) :]):
                raise source.refusal("this row has more cells than the header", line)
            yield line, dict(zip(header, cells, strict=False))
    except csv.Error as failure:
        raise source.refusal(str(failure), start + rows.line_num) from None


def _is_remark(cells: list[str]) -> bool:
    """A row that starts with a spreadsheet's error, such as #REF!, is a point and no remark."""
    is_error = re.fullmatch(r"#[^\s\d#.]\S*", cells[0]) and re.match(
        rf"{NUMBER}|#", "".join(cells[1:2])
    )
    return cells[0].startswith(("#", "```")) and not is_error


def _are_units(cells: list[str]) -> bool:
    """A row such as rpm, -, kg/s, 1, %."""
    others = [cell for cell in cells if cell != "1"]
    return any(others) and not any(re.match(rf"(?!1/){NUMBER}|#\S", cell) for cell in others)


def _check_commas(source: Source, cells: list[tuple[str, int]], delimiter: str) -> None:
    """Refuse a number such as 8,070, unless the file shows that its commas are decimal."""
    unsure = [cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell[0])]
    has_points = any("." in text for text, _ in cells)
    only_unsure = len(unsure) == sum("," in text for text, _ in cells)
    if unsure and (has_points or (only_unsure and delimiter == ",")):
        text, line = unsure[0]
        meanings = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise source.refusal(f"'{text}' may be {meanings}. Write the one that is meant", line)
