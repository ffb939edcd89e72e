"""The names of output formats, and the file extensions that stand for them."""

from collections.abc import Sequence
from pathlib import PurePath

from cyclecalc.core.errors import CyclecalcError

EXTENSIONS = {
    "printout": ".out",
    "asa": ".asa",
    "table": ".txt",
    "csv": ".csv",
    "json": ".json",
    "parquet": ".parquet",
}
COMPARISON_FORMATS = ("table", "json", "csv", "html")
PICTURES = ("png", "svg", "pdf")
PICTURE_KINDS = (
    "ts",
    "schematic",
    "exchanger",
    "performance",
    "exergy",
    "map",
    "carpet",
    "contour",
    "tornado",
    "histogram",
)
TRANSIENT_PICTURE_KINDS = ("history", "map")
_BY_EXTENSION = {extension: name for name, extension in EXTENSIONS.items() if name != "table"}
# Names that promise what a command's usual format is not.
_FOREIGN = {".xlsx", ".xls", ".ods", ".tsv", ".html", ".pdf", ".png", ".svg", ".xml", ".gz", ".zip"}


def format_of(path: str | None, usual: str) -> str:
    """The format that a file's extension asks for, or else the `usual` one."""
    extension = PurePath(path or "").suffix.lower()
    if extension in _FOREIGN:
        known = ", ".join(_BY_EXTENSION)
        raise CyclecalcError(f"results cannot be written as {extension}. Use one of {known}.")
    return _BY_EXTENSION.get(extension, usual)


def comparison_format(path: str | None) -> str:
    """The format that a file's extension asks of the report of a comparison."""
    is_html = PurePath(path or "").suffix.lower() in (".html", ".htm")
    return checked_format("html" if is_html else format_of(path, "table"), COMPARISON_FORMATS)


def checked_format(name: str, known: Sequence[str]) -> str:
    if name not in known:
        raise CyclecalcError(f"this command cannot write {name}. Use {', '.join(known)}.")
    return name


def picture_format(path: str) -> str:
    extension = PurePath(path).suffix.lower()[1:]
    if extension not in PICTURES:
        raise CyclecalcError("the name of a picture must end in .png, .svg or .pdf.")
    return extension
