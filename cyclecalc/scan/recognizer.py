"""The chance of each character in each cell, from the PP-OCRv6 line recognizer."""

import os
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

import numpy as np

from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.extras import require
from cyclecalc.scan.grid import CELL_HEIGHT
from cyclecalc.scan.posing import Flags, Floats, runs
from cyclecalc.scan.syntax import ALPHABET

# The runtime would otherwise report its use to its makers.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
cv2, onnxruntime = require("cv2"), require("onnxruntime")

_LOOK_ALIKES = {
    "1": "l|",
    "6": "b",
    "9": "gq",
    "0": "Ø∅θΘΦφ⊘@©®",
    "*": "★☆※#",
    "-": "—\u2013\u2212_一~",
    ".": "·•。■",
}
_MODEL = "models/PP-OCRv6_rec_small.onnx"
_HEIGHT = 48  # of the model's input
_FRAME = 8  # pixels of input for each step of its output
_FRAMES = 2  # to a cell
_LONGEST = 48  # cells in one input


class Recognizer:
    def __init__(self, threads: int | None) -> None:
        # Only the model file is used, so none of that package's code can download another.
        model = files(require("rapidocr")) / _MODEL
        if not model.is_file():
            raise CyclecalcError(
                'this release of rapidocr lacks its model. Run pip install "rapidocr==3.10.*"'
            )
        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = threads or 0
        options.log_severity_level = 4
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        self._session = onnxruntime.InferenceSession(str(model), options, ["CPUExecutionProvider"])
        known = self._session.get_modelmeta().custom_metadata_map["character"].split("\n")
        # Output 0 stands for no character.
        folded = {n: _fold(character) for n, character in enumerate(known, 1)}
        places = {n: place for n, place in folded.items() if place is not None}
        self._outputs = np.array(list(places))
        self._folding = np.eye(len(ALPHABET), dtype=np.float32)[list(places.values())]

    def read(self, cells: Floats, inked: Flags) -> Floats:
        """Chances for the inked cells of one line. They sum to little where it sees nothing."""
        chances = np.zeros((len(cells), len(ALPHABET)), np.float32)
        for columns in _phrases(inked):
            shown = cells[columns] * inked[columns, None, None]
            chances[columns] = self._read_phrase(shown)
        return chances[inked]

    def _read_phrase(self, cells: Floats) -> Floats:
        width = _FRAMES * _FRAME
        strip = cv2.resize(np.hstack(list(cells)), (width * len(cells), CELL_HEIGHT))
        strip = np.pad(strip, (((_HEIGHT - CELL_HEIGHT) // 2,) * 2, (_FRAME, _FRAME)))
        image = np.broadcast_to(1 - 2 * np.minimum(strip, 1), (1, 3, *strip.shape))
        (steps,) = self._session.run(None, {"x": image.astype(np.float32)})[0]
        chances = steps[1:-1, self._outputs] @ self._folding
        best: Floats = chances.reshape(len(cells), _FRAMES, -1).max(axis=1)
        return best


@cache
def recognizer(threads: int | None) -> Recognizer:
    cv2.setNumThreads(threads or -1)
    return Recognizer(threads)


def _fold(character: str) -> int | None:
    """The place in the printer's alphabet of one of the model's many characters."""
    for plain, others in _LOOK_ALIKES.items():
        if character and character in others:
            return ALPHABET.index(plain)
    plain = unicodedata.normalize("NFKD", character)[:1].upper()
    return ALPHABET.index(plain) if len(plain) == 1 and plain in ALPHABET else None


def _phrases(inked: Flags) -> Iterator[list[int]]:
    """The columns of a few words at a time, with one blank column between words."""
    phrase: list[int] = []
    for start, end in runs(inked):
        if phrase and len(phrase) + end - start > _LONGEST:
            yield phrase
            phrase = []
        phrase += range(start - 1 if phrase else start, end)
    if phrase:
        yield phrase
