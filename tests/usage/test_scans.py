"""Simulated scans read as the text that was drawn on them, and bad files get one clear line."""

import io
import pickle
import re
import signal
import subprocess
import sys
from itertools import product
from pathlib import Path

import matplotlib
import numpy as np
import paper
import pytest
from lacking import LACKING
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageOps
from support import ENVIRONMENT, FORTRAN, ROOT, on_terminal, without

from cyclecalc.core.errors import DeckError
from cyclecalc.scan import reading
from cyclecalc.scan.reading import crops, read_scan

SAMPLE = ROOT / "tests" / "scans" / "table_i.pdf"
PAGE = """\
FUEL GAS CP= 669.6000 + 5.0326E+00 * T + 1.3525E-03 * T**2

 PRESS.      NET       FUEL      TO ONE KG
   5.00     255.86     0.2204     0.
  10.00    -388.26     ******     0.0031
  20.00    OXYGEN USED UP IN BURNER 3 ON SHAFT 1


SHAFT 2 - COMP 4   NO   1.0100   1389.0   74.78"""
HILLER = """\
T6,T7,T8,T9,T10
  322.000   322.000   426.615   859.771
MODE,PDR,EFF
   4     1.039      .387"""
ROWS = """\
  95.00     729.05     0.1701     3.4054
 100.00     735.14     0.1702     0."""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def read(*paths, **options):
    return read_scan([str(path) for path in paths], threads=1, **options)


def text_of(*paths):
    return "\n".join(read(*paths).lines)


def drawn(text=HILLER, **options):
    (image,) = paper.draw(text, **options)
    return image


def refusal(*paths):
    with pytest.raises(DeckError) as refused:
        read(*paths)
    (line,) = str(refused.value).splitlines()
    return line


def cell(line, column):
    """The box of a character on a page with no skew, at 200 dpi."""
    left, top = 170 + 20 * column, 92 + 200 * line / 6
    return left, top, left + 20, top + 32


def test_the_sample_reads_as_the_printout_it_was_drawn_from(cli):
    assert cli("transcribe", SAMPLE, "-o", "read.txt") == (0, "", "")
    assert Path("read.txt").read_bytes() == (FORTRAN / "table_i.out").read_bytes()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.pdf", {"dpi": 300, "font": paper.SERIF, "skew": -4}),
        ("a.tif", {"bitonal": True, "font": paper.BOLD, "turn": 90, "bands": True, "holes": True}),
        ("a.png", {"turn": 180, "border": True, "holes": True, "skew": 3}),
        ("a.jpg", {"turn": 270, "noise": 14, "fade": 0.4, "jitter": 0.005, "bands": True}),
        ("a.png", {"dots": True, "dpi": 300}),
        ("a.png", {"specks": 40}),
        ("a.png", {"lines_per_inch": 8, "font": paper.SERIF}),
        ("a.tif", {"dpi": 600}),
    ],
    ids=["skewed", "fanfold", "border", "faded", "matrix", "specks", "close", "fine"],
)
def test_a_page_reads_in_its_columns(name, options):
    assert text_of(*paper.scan(PAGE, name, **options)) == PAGE


def test_the_columns_of_a_blurred_table_are_not_taken_for_its_pitch():
    rows = "\n".join(line[1:] for line in (FORTRAN / "table_i.out").read_text().split("\n")[58:64])
    assert (
        text_of(*paper.scan(rows, "a.png", font=paper.BOLD, blur=1.5, fade=0)).split()
        == rows.split()
    )


def test_one_row_is_found_among_the_markings_of_the_paper():
    sheet = Image.new("L", (1500, 1600), 240)
    row = ROWS.split("\n")[1].strip()
    sheet.paste(drawn(row, skew=0), (50, 0))
    pen = ImageDraw.Draw(sheet)
    for n, y in enumerate(range(20, 1600, 33)):
        pen.text((110, y), str(n), 110, font_size=14)
        pen.line((100, y, 100, y + 20), 110, 2)
        pen.line((y, 1550, y + 20, 1550), 110, 2)
        if n % 3 == 0:
            pen.ellipse((34, y, 66, y + 32), 255, 90, 3)
    sheet.save("a.png")
    assert text_of("a.png") == row


def test_commas_that_hang_into_the_line_below_are_not_read_there():
    text = "\n".join(["T6,T7,T8,T9,T10", "  .910     .870"] * 3)
    image = drawn(text, skew=0)
    for line, column in product((0, 2, 4), (2, 5, 8, 11)):
        left, _, _, bottom = cell(line, column)
        ImageDraw.Draw(image).rectangle((left + 5, bottom - 4, left + 10, bottom + 3), 30)
    image.save("a.png")
    transcript = read("a.png")
    assert ("\n".join(transcript.lines), transcript.doubtful) == (text, {})


def test_paper_that_the_scanner_stretched_keeps_its_columns():
    levels = np.asarray(drawn(PAGE))
    x = np.arange(levels.shape[1])
    stretched = levels[:, np.rint(x + 12 * np.sin(np.pi * x / x[-1])).astype(int)]
    Image.fromarray(stretched).save("a.png")
    assert text_of("a.png") == PAGE


def test_every_kind_of_image_reads_alike():
    grey = drawn()
    on_its_side = Image.Exif()
    on_its_side[0x0112] = 6
    grey.rotate(90, expand=True).save("exif.jpg", exif=on_its_side)
    ImageOps.colorize(grey, "navy", "palegreen").save("colour.png", dpi=(72, 72))
    grey.convert("CMYK").save("cmyk.jpg")
    Image.merge("LA", [Image.new("L", grey.size), ImageOps.invert(grey)]).save("alpha.png")
    Image.fromarray(np.asarray(grey).astype(np.uint16) * 257).save("deep.png")
    ImageOps.invert(grey).save("negative.png")
    grey.resize((grey.width, grey.height // 2)).save("fax.tif", dpi=(200, 100))
    grey.save("poster.pdf", resolution=20)
    for path in Path().iterdir():
        assert text_of(path) == HILLER, path


def test_a_pdf_is_read_from_its_picture_and_not_from_its_text():
    figure = Figure((6, 2))
    figure.text(0.1, 0.9, HILLER, family="DejaVu Sans Mono", va="top")
    figure.text(0.1, 0.1, "HIDDEN 999.999", alpha=0)
    figure.savefig("a.pdf")
    assert text_of("a.pdf") == HILLER


def test_files_are_the_pages_of_one_printout_and_a_blank_one_is_passed_over():
    first, second = paper.draw(f"{PAGE}\f{ROWS}")
    paper.save([first, Image.new("L", first.size, 240)], "a.tif")
    second.save("b.png")
    steps = []
    transcript = read("a.tif", "b.png", progress=lambda *step: steps.append(step))
    assert "\n".join(transcript.lines) == f"{PAGE}\n\f\n{ROWS}"
    assert steps == [(0, 3), (1, 3), (2, 3), (3, 3)]
    assert list(map(str, transcript.warnings)) == [
        "a.tif: warning: page 2 has no legible line-printer text, and is passed over."
    ]
    assert [transcript.page_of(n) for n in (1, 9, 11)] == [("a.tif", 1), ("a.tif", 1), ("b.png", 1)]
    assert not transcript.doubtful
    assert len(pickle.dumps(transcript)) < 3000
    assert pickle.loads(pickle.dumps(transcript)) == transcript


def test_a_digit_that_breaks_a_pattern_is_read_as_printed():
    rows = ["10.00   388.26   0.1898"] * 8
    rows[4] = "10.00   386.26   0.1893"
    transcript = read(*paper.scan("\n".join(rows), "a.png"))
    assert (transcript.lines, transcript.doubtful) == (rows, {})


def test_damaged_digits_are_doubtful_and_sound_ones_are_not():
    image = drawn("\n".join(["10.00   388.26   0.1898"] * 8), skew=0)
    pen = ImageDraw.Draw(image)
    left, top, right, bottom = cell(1, 9)
    pen.rectangle((left, top, right, (top + bottom) / 2), 240)
    left, top, right, bottom = cell(5, 20)
    pen.ellipse((left - 6, top, right + 6, bottom), 10)
    image.save("a.png")
    transcript = read("a.png")
    assert transcript.doubtful.keys() == {2, 6}
    assert 9 in transcript.doubtful[2]
    assert transcript.lines[5][20] == "?"
    assert 20 in transcript.doubtful[6]


def test_a_crop_shows_its_span_upright_over_a_bar():
    transcript = read(*paper.scan(f"{HILLER}\f{PAGE}", "a.pdf", turn=90, skew=3))
    spans = {(11, 18, 35): "USED UP IN BURNER", (2, 12, 29): "322.000   426.615"}
    for png, value in zip(crops(transcript, list(spans)), spans.values(), strict=True):
        picture = Image.open(io.BytesIO(png))
        assert (picture.format, picture.mode) == ("PNG", "L")
        left, right = np.flatnonzero(np.asarray(picture)[-3] == 0)[[0, -1]]
        marked = picture.crop((left, 0, right, picture.height - 7))
        ImageOps.expand(marked, 60, 240).save("marked.png")
        assert text_of("marked.png") == value


def test_pages_without_print_are_refused():
    Image.new("L", (900, 600), 250).save("blank.png")
    Image.new("L", (1, 1)).save("dot.png")
    Image.effect_noise((600, 600), 80).save("noise.png")
    figure = Figure((6, 1.5))
    sentence = "The compressor raises the pressure of the air, which is then mixed with fuel.\n"
    figure.text(0.05, 0.1, sentence + sentence[4:] + sentence[15:], family="DejaVu Serif")
    figure.savefig("typeset.pdf")
    photograph = Path(matplotlib.get_data_path(), "sample_data", "grace_hopper.jpg")
    for path in (*Path().iterdir(), photograph):
        assert refusal(path).startswith(f"{path}: error: has no legible line-printer text.")


@pytest.mark.parametrize("name", ["a.pdf", "a.tif", "a.png", "a.jpg"])
def test_a_file_cut_short_is_refused(name, capfd):
    (path,) = paper.scan(HILLER, name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert "is damaged or cut short" in refusal(path)
    assert capfd.readouterr().err == ""


def test_a_fax_with_broken_code_is_refused(capfd):
    (path,) = paper.scan(PAGE, "a.tif", bitonal=True)
    data = bytearray(path.read_bytes())
    data[500:800] = np.random.default_rng(1).bytes(300)
    path.write_bytes(data)
    assert refusal(path).startswith("a.tif: error: page 1 is damaged")
    assert capfd.readouterr().err == ""


def test_a_pdf_whose_image_is_thrown_far_off_its_page_is_refused_undrawn():
    drawn().save("a.pdf", dpi=(200, 200))
    data = Path("a.pdf").read_bytes()
    width = re.search(rb"q ([\d.]+) 0 0 ", data)
    slanted = b"q 300 0 999999 ".ljust(len(width[0]))
    Path("a.pdf").write_bytes(data.replace(width[0], slanted))
    assert "page 1 is damaged" in refusal("a.pdf")


def test_an_encrypted_pdf_is_refused():
    (path,) = paper.scan(HILLER, "a.pdf")
    lock = b"/Encrypt <</Filter/Standard/V 1/R 2/P -4/O(%s)/U(%s)>>" % (b"o" * 32, b"u" * 32)
    path.write_bytes(path.read_bytes().replace(b"/Root", lock + b"/Root"))
    assert refusal(path) == "a.pdf: error: is encrypted. Save a copy without its password."


@pytest.mark.parametrize("name", ["a.png", "a.pdf"])
def test_too_many_pixels_are_refused_undecoded(name, monkeypatch):
    Image.new("1", (9000, 9000)).save(name, resolution=1200)
    monkeypatch.delattr("PIL.ImageFile.ImageFile.load")
    monkeypatch.delattr("pypdfium2.PdfPage.render")
    assert "page 1 has 9,000 by 9,000 pixels. The limit is 80 million" in refusal(name)


def test_too_many_pages_are_refused(monkeypatch):
    monkeypatch.setattr(reading, "MOST_PAGES", 3)
    assert "past the limit of 3 pages" in refusal(SAMPLE, SAMPLE)


def test_transcribe_refuses_what_it_cannot_use_in_one_line(cli):
    paper.scan(HILLER, "a.png")
    Path("a.txt").write_text(HILLER)
    for args, reason in [
        (["a.txt"], "a.txt: error: is not a scan. Give a PDF, TIFF, PNG or JPEG file."),
        (["b.png"], "b.png: error: cannot be read"),
        (["a.png", "-o", "a.png"], "would be overwritten"),
        (["-", "-"], "standard input can be read only once"),
    ]:
        ran = cli("transcribe", *args)
        assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
        assert reason in ran.err


def test_a_scan_from_standard_input_can_be_cropped(monkeypatch):
    (path,) = paper.scan(HILLER, "a.pdf")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    piped = read("-")
    assert ("\n".join(piped.lines), piped.page_of(1)) == (HILLER, ("<stdin>", 1))
    assert crops(piped, [(2, 2, 9)]) == crops(read(path), [(2, 2, 9)])


@pytest.mark.parametrize("library", ["PIL", "cv2", "onnxruntime", "pypdfium2", "rapidocr"])
def test_without_the_extra_the_message_says_what_to_install(library):
    command = [*without(library), "transcribe", SAMPLE]
    ran = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    assert 'pip install ".[ocr]"' in ran.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.skipif("onnxruntime" in LACKING, reason="needs onnxruntime")
def test_a_terminal_shows_progress():
    paper.scan(f"{HILLER}\f{HILLER}", "a.tif")
    impatient = (
        "import cyclecalc.cli.console as c, cyclecalc.cli.main as m; c._PATIENCE=0; m.main()"
    )
    command = [sys.executable, "-c", impatient, "transcribe", "a.tif", "-o", "a.txt"]
    shown = on_terminal(command, ENVIRONMENT)
    assert "Reading pages" in shown
    assert "2/2" in shown


def test_ctrl_c_leaves_no_file(cli, monkeypatch):
    monkeypatch.setattr("PIL.ImageOps.exif_transpose", lambda _: signal.raise_signal(signal.SIGINT))
    (path,) = paper.scan(HILLER, "a.png")
    assert cli("transcribe", path, "-o", "a.txt") == (130, "", "")
    assert list(Path().iterdir()) == [path]
