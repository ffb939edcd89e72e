"""Draws a printout as a seeded scan of line-printer paper.

    python tests/paper.py PRINTOUT SCAN [--dpi 200] [--fanfold] ...

The extension picks PDF, TIFF, PNG or JPEG. The last two take a file for each page.
"""

import argparse
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageFont

_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
SANS, BOLD, SERIF = (
    str(_FONTS / f"{name}.ttf") for name in ("DejaVuSansMono", "DejaVuSansMono-Bold", "cmtt10")
)
LINES_TO_A_PAGE = 60
_MARGIN = 0.85  # inches to the left and right of the print


@dataclass(frozen=True)
class Paper:
    font: str = SANS
    dpi: int = 200
    skew: float = 0.4  # degrees anticlockwise
    turn: int = 0  # 90, 180 or 270 degrees more
    noise: float = 6.0  # grey levels
    blur: float = 0.6  # pixels
    jitter: float = 0.002  # inches by which a hammer strikes early or late
    fade: float = 0.2  # the most that a character lacks of full black
    specks: int = 0  # to a page
    lines_per_inch: int = 6
    dots: bool = False  # as from a matrix printer
    bands: bool = False
    holes: bool = False
    border: bool = False  # the scanner's dark lid shows around the paper
    bitonal: bool = False
    seed: int = 0


def paginate(text):
    """The lines of each page that has any print."""
    pages = []
    for part in text.split("\f"):
        lines = [line.rstrip() for line in part.strip("\n").split("\n")]
        pages += [lines[n : n + LINES_TO_A_PAGE] for n in range(0, len(lines), LINES_TO_A_PAGE)]
    return [page for page in pages if any(page)]


def draw(text, **options):
    """An image of each page. The paper is cut to fit the print, which keeps tests quick."""
    paper = Paper(**options)
    rng = np.random.default_rng(paper.seed)
    pages = paginate(text)
    columns = max(len(line) for page in pages for line in page)
    for lines in pages:
        yield _scanned(_printed(lines, columns, paper, rng), paper, rng)


def save(images, path, dpi=200):
    """Returns the files written: `path`, then `NAME-2.png` and so on if it holds one page."""
    path, (first, *rest) = Path(path), images
    options = {"dpi": (dpi, dpi)}
    if path.suffix in (".tif", ".tiff"):
        options["compression"] = "group4" if first.mode == "1" else "tiff_lzw"
    if path.suffix in (".pdf", ".tif", ".tiff"):
        first.save(path, save_all=True, append_images=rest, **options)
        return [path]
    paths = [path, *(path.with_stem(f"{path.stem}-{n + 2}") for n in range(len(rest)))]
    for image, own in zip((first, *rest), paths, strict=True):
        image.save(own, **options)
    return paths


def scan(text, path, **options):
    """Draw `text` with the options of `Paper`, and save it. Returns the files written."""
    return save(draw(text, **options), path, Paper(**options).dpi)


@cache
def _type_slug(character, font, dpi, dots):
    """A character's ink, two columns wide and three high, drawn large and then shrunk."""
    column = 120
    size = 100 * column / ImageFont.truetype(font, 100).getlength("0")
    slug = Image.new("L", (2 * column, 3 * column))
    ImageDraw.Draw(slug).text(
        (column / 2, 2 * column), character, 255, ImageFont.truetype(font, size), "ls"
    )
    if dots:
        step = column // 10
        pins = np.asarray(slug.reduce(step)) > 100
        slug = Image.new("L", slug.size)
        for y, x in np.argwhere(pins) * step:
            ImageDraw.Draw(slug).ellipse((x, y, x + step - 1, y + step - 1), 255)
    return slug.resize((round(0.2 * dpi), round(0.3 * dpi)), Image.Resampling.BOX)


def _printed(lines, columns, paper, rng):
    dpi = paper.dpi
    inches = columns / 10 + 2 * _MARGIN, len(lines) / paper.lines_per_inch + 1
    sheet = Image.new("L", [round(side * dpi) for side in inches], 240)
    pen = ImageDraw.Draw(sheet)
    for n, top in enumerate(np.arange(0, inches[1], 0.5) * dpi):
        if paper.bands and n % 2:
            pen.rectangle((dpi / 2, top, sheet.width - dpi / 2, top + dpi / 2), 200)
        for x in (dpi / 4, sheet.width - dpi / 4) if paper.holes else ():
            y, radius = top + dpi / 4, dpi * 5 / 64
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), 25)
    for row, line in enumerate(lines):
        for column, character in enumerate(line):
            if character != " ":
                x = _MARGIN + column / 10 - 0.05
                y = 0.4 + row / paper.lines_per_inch + rng.normal(0, paper.jitter)
                slug = _type_slug(character, paper.font, dpi, paper.dots)
                sheet.paste(int(240 * rng.uniform(0, paper.fade)), _pixel(x, y, dpi), slug)
    for x, y, size in rng.random((paper.specks, 3)) * (*sheet.size, dpi / 70):
        pen.ellipse((x, y, x + size, y + size), 40)
    return sheet


def _pixel(x, y, dpi):
    return round(x * dpi), round(y * dpi)


def _scanned(sheet, paper, rng):
    lid = 20 if paper.border else 240
    if paper.border:
        framed = Image.new("L", [side + paper.dpi // 2 for side in sheet.size], lid)
        framed.paste(sheet)
        sheet = ImageChops.offset(framed, paper.dpi // 4)
    sheet = sheet.rotate(paper.skew, Image.Resampling.BICUBIC, expand=True, fillcolor=lid)
    sheet = sheet.rotate(paper.turn, expand=True).filter(ImageFilter.GaussianBlur(paper.blur))
    levels = np.asarray(sheet) + paper.noise * rng.standard_normal(sheet.size[::-1], np.float32)
    return Image.fromarray(levels > 155 if paper.bitonal else levels.clip(0, 255).astype(np.uint8))


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("printout", type=Path)
    parser.add_argument("scan", type=Path)
    parser.add_argument("--fanfold", action="store_true", help="both --bands and --holes")
    for field in fields(Paper):
        kind = {"action": "store_true"} if field.type is bool else {"type": field.type}
        parser.add_argument(f"--{field.name.replace('_', '-')}", default=field.default, **kind)
    options = vars(parser.parse_args())
    if options.pop("fanfold"):
        options |= {"bands": True, "holes": True}
    scan(options.pop("printout").read_text(), options.pop("scan"), **options)


if __name__ == "__main__":
    main()
