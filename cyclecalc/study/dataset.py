"""A sweep as a folder of Parquet parts, which an interrupted run picks up again."""

import io
import json
import re
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cyclecalc import __version__
from cyclecalc.core.errors import CyclecalcError, Diagnostic, Place, count, first_few, warning
from cyclecalc.core.extras import require
from cyclecalc.core.files import open_output
from cyclecalc.models.measures import measures_of
from cyclecalc.output.data import FORMAT_VERSION, json_document
from cyclecalc.output.parquet import Parquet, read_about
from cyclecalc.output.results import Output
from cyclecalc.study.cluster import ClusterError
from cyclecalc.study.streaming import Stretch, check_room
from cyclecalc.study.sweep import Sweep, Tally
from cyclecalc.study.workers import run_tasks

MANIFEST = "_study.json"  # Parquet readers pass over names that start with _ or .
PART_SIZE = 1 << 18
MAX_PARTS = 1_000_000
_FIRST_VERSION = "0.1.0"  # its parts name no version
_PART = re.compile(r"part-(\d{6})\.parquet")


@dataclass(frozen=True)
class _Part:
    """The job of making a part's file. Workers send its bytes, and so need no shared disk."""

    stretch: Stretch
    study: str

    def __call__(self, task: int) -> tuple[int, bytes, Tally]:
        encoded, tally = self.stretch(task)
        layout, data = self.stretch.output.data(self.stretch.sweep.cases)
        about = {
            "study": self.study,
            "part": task,
            "version": __version__,
            "unsolved": tally.unsolved,
            "warnings": tally.warnings,
        }
        stream = io.BytesIO()
        with Parquet(layout.names, data.about | about).writing(stream) as write:
            for table in encoded:
                write(table)
        return task, stream.getvalue(), tally


class DataSet:
    def __init__(self, sweep: Sweep, output: Output, folder: str, part_size: int | None) -> None:
        """Looks at what the folder holds already. `done` counts that."""
        require("pyarrow.parquet")
        self._folder = Path(folder)
        self._manifest: dict[str, Any] = {
            "study": sweep.fingerprint,
            "model": sweep.space.model.name,
            "points": sweep.size,
        }
        self._versions = Counter[str]()  # how many of the finished parts each has made
        try:
            stored = self._stored_manifest()
            output = output._replace(only=self._columns(sweep, output, stored))
            self._manifest["columns"] = list(output.only)
            length = stored.get("part_size") or part_size or _usual_part_size(sweep.size)
            self._job = _Part(Stretch(sweep, output, length), sweep.fingerprint)
            self._manifest["part_size"] = length
            if len(self._job.stretch.tasks) > MAX_PARTS:
                raise CyclecalcError(
                    f"the sweep would have over {MAX_PARTS:,} parts. Raise --part-size."
                )
            self.done = Tally()
            self._finished = self._finished_parts() if stored else set()
        except OSError as failure:
            raise CyclecalcError(f"cannot read the folder {folder}: {failure.strerror}.") from None
        check_room(sweep, output, folder, sweep.size - self.done.points)

    def complete(self, jobs: int, scheduler: str | None, advance: Callable[[int], None]) -> Tally:
        try:
            return self._complete(jobs, scheduler, advance)
        except ClusterError as failure:
            raise CyclecalcError(f"{failure} Run again to resume.") from None

    def _complete(self, jobs: int, scheduler: str | None, advance: Callable[[int], None]) -> Tally:
        tasks = [task for task in self._job.stretch.tasks if task not in self._finished]
        running = run_tasks(self._job, tasks, min(jobs, len(tasks)), scheduler if tasks else None)
        with closing(running) as results:
            for task, content, tally in results:
                if task == tasks[0]:
                    self._prepare()
                with open_output(str(self._folder / f"part-{task:06}.parquet")) as stream:
                    stream.write(content)
                self.done.add(tally)
                advance(tally.points)
        return self.done

    @property
    def warnings(self) -> list[Diagnostic]:
        left = len(self._job.stretch.tasks) - len(self._finished)
        versions = self._versions + Counter({__version__: left})
        if len(versions) < 2:
            return []
        made = " and ".join(f"{v} ({count(parts, 'part')})" for v, parts in versions.items())
        how = "which may differ where a fault was mended"
        if _FIRST_VERSION in versions and "off_map" in self._manifest["columns"]:
            how += ". Off design on generic maps they do differ, since those maps were refitted"
        return [
            warning(
                f"{self._folder} mixes results of cyclecalc versions {made}, {how}. "
                "To have one version's, use an empty folder."
            )
        ]

    def _columns(self, sweep: Sweep, output: Output, stored: dict[str, Any]) -> tuple[str, ...]:
        """A sweep keeps the columns that it started with, though this version may have more."""
        layout, _ = output.data(sweep.cases)
        if not stored:
            return layout.names
        if not (isinstance(stored.get("columns"), list) and stored["columns"]):
            raise self._refusal(f"a damaged {MANIFEST}")
        started = tuple(map(str, stored["columns"]))
        asked = [m.name for c in sweep.cases for m in measures_of(c, output.added, layout.system)]
        for names, how in (
            ([name for name in started if name not in layout.names], "with"),
            ([name for name in dict.fromkeys(asked) if name not in started], "without"),
        ):
            if names:
                raise CyclecalcError(
                    f"{self._folder} holds parts of a different study, {how} {first_few(names)}. "
                    "Give the --of and --units that it started with, or choose another folder."
                )
        return started

    def _prepare(self) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            for draft in self._folder.glob(".part-*.tmp"):  # left by a run that was killed
                draft.unlink()
        except OSError as failure:
            raise CyclecalcError(f"cannot write in {self._folder}: {failure.strerror}.") from None
        with open_output(str(self._folder / MANIFEST)) as stream:
            stream.write(json_document(self._manifest).encode())

    def _refusal(self, what: str) -> CyclecalcError:
        return CyclecalcError(
            f"{self._folder} holds {what}. Choose another folder, or remove that."
        )

    def _stored_manifest(self) -> dict[str, Any]:
        if not self._folder.exists():
            return {}
        if not (self._folder / MANIFEST).exists():
            if any(not path.name.startswith(".") for path in self._folder.iterdir()):
                raise self._refusal("files that are no part of a sweep")
            return {}
        try:
            stored: dict[str, Any] = json.loads((self._folder / MANIFEST).read_bytes())
            version, is_sound = (
                stored["format_version"],
                0 < stored["part_size"] == int(stored["part_size"]),
            )
        except (ValueError, KeyError, TypeError):
            raise self._refusal(f"a damaged {MANIFEST}") from None
        if version != FORMAT_VERSION or not is_sound:
            raise self._refusal("a sweep in a format that this version does not know")
        if any(stored.get(key) != value for key, value in self._manifest.items()):
            raise self._refusal("parts of a different study")
        return stored

    def _finished_parts(self) -> set[int]:
        finished = set()
        for path in sorted(self._folder.iterdir()):
            if path.name.startswith(("_", ".")):
                continue
            if not (name := _PART.fullmatch(path.name)):
                raise self._refusal(f"{path.name}, which is no part of the sweep")
            if not (found := read_about(path)):
                continue  # cut short or damaged, so it is made again
            about, rows = found
            if (about.get("study"), about.get("part")) != (self._job.study, int(name[1])):
                raise self._refusal(f"{path.name}, a part of a different study")
            stretch, task = self._job.stretch, int(name[1])
            size = min(stretch.length, stretch.sweep.size - task * stretch.length)
            if rows == size and (tally := _tally_of(about, rows)):
                finished.add(task)
                self._versions[str(about.get("version", _FIRST_VERSION))] += 1
                self.done.add(tally)
        return finished


def _tally_of(about: dict[str, Any], rows: int) -> Tally | None:
    """None if the part's account of itself is damaged."""
    try:
        tally = Tally(rows, int(about["unsolved"]))
        tally.warn(
            Diagnostic(kind, text, at and Place(*at)) for kind, text, at in about["warnings"]
        )
    except (KeyError, TypeError, ValueError):
        return None
    return tally


def _usual_part_size(points: int) -> int:
    """Even a small sweep gets some parts, to share out and to resume from."""
    return min(PART_SIZE, max(1024, -(-points // 16)))
