"""What the names of files say: their kind, their version, and which are pages of one printout."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from pathlib import PurePath
from typing import NamedTuple

DECK_EXTENSIONS = (".inp", ".in", ".nml", ".dat", ".deck", ".dck")
PRINTOUT_EXTENSIONS = (".out", ".asa", ".txt", ".lst", ".lis", ".prt", ".prn", ".scan")
IMAGE_EXTENSIONS = (".tif", ".tiff", ".png", ".jpg", ".jpeg")
SCAN_EXTENSIONS = (".pdf", *IMAGE_EXTENSIONS)
RESULT_EXTENSIONS = (".csv", ".json", ".parquet")
_KNOWN = (*DECK_EXTENSIONS, *PRINTOUT_EXTENSIONS, *SCAN_EXTENSIONS, *RESULT_EXTENSIONS)

_GZIPPED = re.compile(r"(?<=.)\.gz$", re.IGNORECASE)
# A VMS version ends a name. In the names of our own outputs, it precedes the extension.
_VERSION = re.compile(r"(?<=.);[0-9]+(?=(?:\.\w+)?$)")
_PAGE = re.compile(r"(.*?)(?:[-_ .]*(?:page|p)[-_ .]*|[-_ .]+)([0-9]+)", re.IGNORECASE)


class Source(NamedTuple):
    """A deck or a printout: one file, or the images of its pages in order."""

    paths: tuple[str, ...]
    subfolder: PurePath  # within the folder that was given
    stem: str
    extension: str = ""  # without .gz
    version: str = ""  # such as ;1

    @classmethod
    def of(cls, path: str, subfolder: PurePath = PurePath()) -> "Source":  # noqa: B008 (immutable)
        name = _GZIPPED.sub("", PurePath(path).name)
        version = _VERSION.search(name)
        plain = PurePath(_VERSION.sub("", name))
        return cls((path,), subfolder, plain.stem, plain.suffix, version[0] if version else "")

    @property
    def key(self) -> tuple[PurePath, str]:
        """Equal for the files of one run, such as a deck and its printout."""
        return self.subfolder, self.stem.casefold()

    def ends_in(self, extensions: Collection[str]) -> bool:
        return self.extension.lower() in extensions

    def __str__(self) -> str:
        first, *others = self.paths
        return f"{first} to {PurePath(others[-1]).name}" if others else first


def told_apart(sources: Sequence[Source]) -> list[Source]:
    """Where only an unusual extension tells two files apart, as in DECK.001, it joins the stem."""
    namesakes = Counter((source.key, source.version) for source in sources)
    return [
        source._replace(stem=source.stem + source.extension, extension="")
        if namesakes[source.key, source.version] > 1 and not source.ends_in(_KNOWN)
        else source
        for source in sources
    ]


def join_pages(sources: Sequence[Source], texts: Iterable[Source]) -> list[Source]:
    """Make one source of images that are numbered as pages, in the place of the first of them.

    Images stay apart if each has the stem of one of the `texts`, which are decks or printouts.
    """
    runs = {text.key for text in texts}
    numbered: dict[tuple[object, ...], list[tuple[int, Source]]] = defaultdict(list)
    titles = {}
    for source in sources:
        if source.ends_in(IMAGE_EXTENSIONS) and (page := _PAGE.fullmatch(source.stem)):
            titles[source] = page[1] or PurePath(os.path.realpath(source.paths[0])).parent.name
            title = PurePath(source.paths[0]).parent, page[1].casefold(), source.version
            numbered[title].append((int(page[2]), source))
    joined: dict[Source, Source] = {}
    for pages in (pages for images in numbered.values() for pages in _copies(images)):
        whole = pages[0]._replace(
            paths=tuple(page.paths[0] for page in pages), stem=titles[pages[0]]
        )
        if (len(pages) > 1 or whole.key in runs) and not all(page.key in runs for page in pages):
            joined |= dict.fromkeys(pages, whole)
    if not joined:
        return list(sources)
    return list(dict.fromkeys(joined.get(source, source) for source in sources))


def _copies(images: list[tuple[int, Source]]) -> list[list[Source]]:
    """The pages in order. If a number is there twice, each format is a copy of its own."""
    repeats = len(dict(images)) < len(images)
    copies = defaultdict(list)
    for _, image in sorted(images):
        copies[image.extension.lower() if repeats else ""].append(image)
    return list(copies.values())
