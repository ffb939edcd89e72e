"""Finds the decks, printouts and scans that arguments and folders stand for."""

import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import NamedTuple

from cyclecalc.cli.paths import is_folder
from cyclecalc.cli.sources import (
    DECK_EXTENSIONS,
    IMAGE_EXTENSIONS,
    PRINTOUT_EXTENSIONS,
    SCAN_EXTENSIONS,
    Source,
    join_pages,
    told_apart,
)
from cyclecalc.core.errors import CyclecalcError, Diagnostic, count, first_few
from cyclecalc.core.files import STANDARD_STREAM, Content

DECKS = (Content.DECK,)
PRINTOUTS = (Content.PRINTOUT, Content.SCAN)
_EXTENSIONS = {
    Content.DECK: DECK_EXTENSIONS,
    Content.PRINTOUT: PRINTOUT_EXTENSIONS,
    Content.SCAN: SCAN_EXTENSIONS,
}


@dataclass
class Skipped:
    """What folders hold that a command did not take. Hidden files do not count."""

    recursive: bool
    files: list[str] = field(default_factory=list)
    folders: list[str] = field(default_factory=list)

    def notes(self) -> list[Diagnostic]:
        """One note to report, or none."""
        parts = [
            f"{count(len(paths), noun)} ({first_few(paths)})"
            for noun, paths in (("file", self.files), ("subfolder", self.folders))
            if paths
        ]
        text = f"skipped {' and '.join(parts)}."
        if not self.recursive:
            text += " --recursive takes in subfolders, and tells files by their content."
        elif self.folders:
            text += " A subfolder is skipped if it is a link, or cannot be read."
        else:
            text += " Name a file to have it read, whatever it seems to hold."
        return [Diagnostic("note", text)] if parts else []


class Found(NamedTuple):
    sources: list[Source]
    skipped: Skipped


def find_decks(
    arguments: Sequence[str], recursive: bool = False, out_dir: str | None = None
) -> Found:
    """The arguments, with each folder replaced by its decks. `out_dir` is never searched."""
    return _find(arguments, DECKS, recursive, out_dir)[0]


def find_printouts(
    arguments: Sequence[str], recursive: bool = False, out_dir: str | None = None
) -> Found:
    """As `find_decks`, for printouts and scans. The images of one printout make one source."""
    found, decks = _find(arguments, PRINTOUTS, recursive, out_dir)
    images = (path for path in arguments if Source.of(path).ends_in(IMAGE_EXTENSIONS))
    for folder in {str(Path(path).parent) for path in images}:
        with suppress(CyclecalcError):
            decks += select(survey(folder, Skipped(recursive=False)), DECKS)
    return found._replace(sources=join_pages(found.sources, decks))


def _find(
    arguments: Sequence[str], wanted: Sequence[Content], recursive: bool, out_dir: str | None
) -> tuple[Found, list[Source]]:
    """What is wanted, and the decks of the folders."""
    if arguments.count(STANDARD_STREAM) > 1:
        raise CyclecalcError("standard input can be read only once. Give - once.")
    sources, decks, skipped = [], [], Skipped(recursive)
    for argument in arguments:
        if not is_folder(argument):
            source = Source.of(argument)
            sources.append(source._replace(stem="stdin") if argument == STANDARD_STREAM else source)
            continue
        files = survey(argument, skipped, out_dir)
        sources += require_some(files, wanted, argument, recursive)
        decks += select(files, DECKS)
        skipped.files += [str(file) for file, content in files.items() if content not in wanted]
    return Found(told_apart(sources), skipped), decks


def select(files: dict[Source, Content], wanted: Collection[Content]) -> list[Source]:
    return [file for file, content in files.items() if content in wanted]


def require_some(
    files: dict[Source, Content], wanted: Sequence[Content], folder: str, recursive: bool
) -> list[Source]:
    """As `select`, but a folder with none of them is an error."""
    if found := select(files, wanted):
        return found
    if recursive:
        kinds = " or ".join(content.value for content in wanted)
        raise CyclecalcError(f"the folder {folder} has no {kinds}, nor have its subfolders.")
    endings = ", ".join(extension for content in wanted for extension in _EXTENSIONS[content])
    raise CyclecalcError(
        f"the folder {folder} has no file ending in {endings}. "
        "--recursive takes in subfolders, and tells files by their content."
    )


def survey(folder: str, skipped: Skipped, leave_out: str | None = None) -> dict[Source, Content]:
    """What each file of a folder holds, in the order of their names.

    Subfolders are searched if `skipped` is of a recursive search. It gains those that are not.
    """
    files = {}
    left_out = leave_out and os.path.realpath(leave_out)
    waiting = [PurePath()]
    while waiting:
        subfolder = waiting.pop()
        try:
            paths = sorted(Path(folder, subfolder).iterdir())
        except OSError as failure:
            if not subfolder.parts:
                message = f"cannot read the folder {folder}: {failure.strerror}."
                raise CyclecalcError(message) from None
            skipped.folders.append(str(Path(folder, subfolder)))
            continue
        below = []
        for path in (path for path in paths if not path.name.startswith(".")):
            if not is_folder(str(path)):
                file = Source.of(str(path), subfolder)
                files[file] = _content(file, skipped.recursive)
            elif os.path.realpath(path) == left_out:
                continue
            elif skipped.recursive and not _is_link(path):
                below.append(subfolder / path.name)
            else:
                skipped.folders.append(str(path))
        waiting += reversed(below)
    return files


def _is_link(folder: Path) -> bool:
    """Unlike `Path.is_symlink`, this also knows the junctions of Windows."""
    return Path(os.path.realpath(folder)) != Path(os.path.realpath(folder.parent), folder.name)


def _content(file: Source, look_inside: bool) -> Content:
    named = next((c for c, endings in _EXTENSIONS.items() if file.ends_in(endings)), Content.OTHER)
    if not look_inside:
        return Content.OTHER if file.paths[0][-1].isdigit() else named  # as in RUN4.DAT;1
    from cyclecalc.models.contents import content_of

    return content_of(file.paths[0], named)
