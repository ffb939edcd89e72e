"""The pages of a PDF or image file, decoded one at a time as grey pixels."""

import io
import math
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from cyclecalc.core.errors import DeckError, is_out_of_memory, refusal
from cyclecalc.core.extras import require
from cyclecalc.scan.transcript import Source

Image, ImageOps = require("PIL.Image"), require("PIL.ImageOps")
pdfium = require("pypdfium2")

Grey = NDArray[np.uint8]

MOST_PIXELS = 80_000_000  # a sheet of fanfold paper at 600 dpi has 59 million
_LONGEST_SIDE = 30_000  # OpenCV cannot turn an image with a side of 32,768 pixels
_LIMIT = (
    f"The limit is {MOST_PIXELS // 10**6} million a page, and {_LONGEST_SIDE:,} on a side. "
    "Scan it at 300 dpi."
)
_DRAWN_DPI = 300  # for a PDF page that is not one scanned image
_DRAWN_PIXELS = 20_000_000
_POINTS_PER_INCH = 72


class Pages:
    """An open scan. Pages count from 1."""

    def __init__(self, source: Source, file: BinaryIO) -> None:
        self._source = source
        self._is_pdf = file.read(4) == b"%PDF"
        file.seek(0)
        with self._decoding(None):
            if self._is_pdf:
                self._document = pdfium.PdfDocument(file)
                self.count: int = len(self._document)
            else:
                self._document = Image.open(file, formats=("TIFF", "PNG", "JPEG"))
                # The further frames of a PNG or JPEG are animation or thumbnails, not pages.
                self.count = self._document.n_frames if self._document.format == "TIFF" else 1

    def close(self) -> None:
        self._document.close()

    def grey(self, page: int) -> Grey:
        with self._decoding(page):
            return self._render(page) if self._is_pdf else self._decode(page)

    def _render(self, number: int) -> Grey:
        with closing(self._document[number - 1]) as page:
            area = math.prod(page.get_size())
            scale = min(_DRAWN_DPI / _POINTS_PER_INCH, math.sqrt(_DRAWN_PIXELS / area))
            parts = list(page.get_objects())
            images = [part for part in parts if isinstance(part, pdfium.PdfImage)]
            for image in images:
                self._check_size(image.get_px_size(), number)
            # A scan is drawn at its own resolution, since the page's stated size may be wrong.
            # A coarse image on paper of a real size may be only the backdrop to finer print.
            own = max((_own_scale(part) for part in parts if _fills(part, area)), default=0)
            is_oversize = max(page.get_size()) > 18 * _POINTS_PER_INCH
            if own > 0.6 * scale or (own and is_oversize):
                scale = own
            self._check_size([round(side * scale) for side in page.get_size()], number)
            # The library draws all of a slanted image, however little of it lies on the page.
            if any(_area(image) > max(2 * area, MOST_PIXELS / scale**2) for image in images):
                raise OSError("an image lies far beyond its page")
            with closing(page.render(scale=scale, grayscale=True, draw_annots=False)) as bitmap:
                return np.array(bitmap.to_pil().convert("L"))

    def _decode(self, number: int) -> Grey:
        image = self._document
        image.seek(number - 1)
        self._check_size(image.size, number)
        across, down = (float(dpi) for dpi in image.info.get("dpi", (1, 1)))
        if image.format == "TIFF":
            _load_tiff(image)
        image = ImageOps.exif_transpose(image)
        if image.mode.startswith(("I", "F")):
            levels = np.asarray(image, np.float32)
            image = Image.fromarray((levels * (255 / max(levels.max(), 1e-9))).astype(np.uint8))
        elif image.has_transparency_data:
            paper = Image.new("RGBA", image.size, "white")
            image = Image.alpha_composite(paper, image.convert("RGBA"))
        image = image.convert("L")
        if down > 0 and 1.5 < across / down < 2.5:  # a fax has pixels twice as tall as wide
            image = image.resize((image.width, round(image.height * across / down)))
        return np.asarray(image)

    def _check_size(self, size: Sequence[int], page: int) -> None:
        width, height = size
        if width * height > MOST_PIXELS or max(width, height) > _LONGEST_SIDE:
            raise self._refusal(f"page {page} has {width:,} by {height:,} pixels. {_LIMIT}")

    @contextmanager
    def _decoding(self, page: int | None) -> Iterator[None]:
        """Turns a decoder's failure, which may be of any class, into one line."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except DeckError:
            raise
        except Image.DecompressionBombError:
            raise self._refusal(f"has too many pixels. {_LIMIT}") from None
        except Exception as failure:
            if is_out_of_memory(failure):
                raise
            locked = (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY)
            if getattr(failure, "err_code", None) in locked:
                raise self._refusal("is encrypted. Save a copy without its password.") from None
            subject = f"page {page} is" if page else "is"
            raise self._refusal(f"{subject} damaged or cut short. Copy or scan it again.") from None

    def _refusal(self, message: str) -> DeckError:
        return refusal(self._source.name, message)


@contextmanager
def open_pages(source: Source) -> Iterator[Pages]:
    try:
        file = io.BytesIO(source.piped) if source.piped else Path(source.name).open("rb")  # noqa: SIM115
    except OSError as failure:
        message = f"cannot be read: {failure.strerror}."
        raise refusal(source.name, message) from None
    with file, closing(Pages(source, file)) as pages:
        yield pages


def _load_tiff(image: Any) -> None:
    """libtiff reports damage only on standard error, and then goes on with spoilt pixels."""
    with TemporaryFile() as complaints:
        standard_error = os.dup(2)
        try:
            os.dup2(complaints.fileno(), 2)
            image.load()
        finally:
            os.dup2(standard_error, 2)
            os.close(standard_error)
        complaints.seek(0)
        if re.search(rb"Decode\w*: ", complaints.read(1 << 16)):
            raise OSError("the image's code is broken")


def _area(part: Any) -> float:
    left, bottom, right, top = part.get_bounds()
    return float((right - left) * (top - bottom))


def _fills(part: Any, area: float) -> bool:
    return isinstance(part, pdfium.PdfImage) and _area(part) > area / 2


def _own_scale(image: Any) -> float:
    return math.sqrt(math.prod(image.get_px_size()) / _area(image))
