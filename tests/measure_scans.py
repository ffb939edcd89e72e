"""How well simulated scans are read, in the typefaces given. docs/scans.md has the figures.

python tests/measure_scans.py [FONT_FILE...] [--decks N]
python tests/measure_scans.py --memory
"""

import argparse
import os
import re
import subprocess
import tempfile
import time
from collections import Counter
from difflib import SequenceMatcher
from pathlib import Path

import paper
from random_decks import random_deck
from support import COMMAND, ENVIRONMENT, INPUTS, process

from cyclecalc.core.errors import DeckError
from cyclecalc.scan.reading import read_scan

_FANFOLD = {"bands": True, "holes": True, "specks": 20}
_POOR = {**_FANFOLD, "dpi": 200, "skew": 2, "noise": 14, "blur": 0.8, "jitter": 0.004, "fade": 0.35}
QUALITIES = {
    "300 dpi, grey": ("pdf", {**_FANFOLD, "dpi": 300}),
    "300 dpi, dot matrix": ("png", {**_FANFOLD, "dpi": 300, "dots": True}),
    "200 dpi, poor, grey": ("pdf", _POOR),
    "200 dpi, poor, black and white": ("tif", {**_POOR, "bitonal": True}),
}
_VALUE = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:E[+-]\d\d)?|\*{3,}")


def tally(text, transcript):
    """Counts the values of `text`, those misread, and how `doubtful` tells the two apart."""
    true = _VALUE.findall(text)
    read, doubted = [], []
    for number, line in enumerate(transcript.lines, 1):
        for found in _VALUE.finditer(line):
            read.append(found[0])
            doubted.append(
                not transcript.doubtful.get(number, set()).isdisjoint(range(*found.span()))
            )
    counts = Counter(values=len(true))
    for kind, a, a_end, b, b_end in SequenceMatcher(None, true, read, False).get_opcodes():
        if kind == "equal":
            counts["needless doubts"] += sum(doubted[b:b_end])
        else:
            counts["misread"] += a_end - a
            counts["spurious"] += max(0, (b_end - b) - (a_end - a))
            counts["misread without doubt"] += max(0, a_end - a - sum(doubted[b:b_end]))
    return counts


def printout(seed):
    """Every fifth is Hiller's. The others are the last two pages of a random deck's."""
    if seed % 5 == 4:
        return process(INPUTS / "hiller_sample.inp").stdout
    text = process("-", input=random_deck(seed, sound=True, sets=1)).stdout
    return "\f".join("\n".join(page) for page in paper.paginate(text)[-2:])


def accuracy(fonts, decks, folder):
    totals = {quality: Counter() for quality in QUALITIES}
    seed = 0
    for font in fonts:
        for quality, (extension, options) in QUALITIES.items():
            counts = Counter()
            for _ in range(decks):
                seed += 1
                text, turn = printout(seed), 90 * (seed // 3 % 4)
                files = paper.scan(
                    text, folder / f"scan.{extension}", font=font, seed=seed, turn=turn, **options
                )
                start = time.process_time()
                try:
                    counts += tally(text, read_scan(list(map(str, files)), threads=1))
                except DeckError:
                    counts += dict.fromkeys(("values", "misread"), len(_VALUE.findall(text)))
                counts += {
                    "pages": len(paper.paginate(text)),
                    "seconds": time.process_time() - start,
                }
            show(f"{Path(font).stem}, {quality}", counts)
            totals[quality] += counts
    for quality, counts in totals.items():
        show(f"All, {quality}", counts)


def show(label, counts):
    print(f"{label}:", ", ".join(f"{n:.0f} {name}" for name, n in counts.items()), flush=True)


def memory(folder):
    (page, *_) = paper.draw(process(INPUTS / "table_i.inp").stdout, dpi=300, bitonal=True)
    for pages in (3, 30):
        (scan,) = paper.save([page] * pages, folder / "long.pdf", 300)
        command = [*COMMAND, "transcribe", scan, "-o", folder / "long.txt"]
        _, _, usage = os.wait4(subprocess.Popen(command, env=ENVIRONMENT).pid, 0)
        print(f"{pages} pages: {usage.ru_maxrss / 1024:.0f} MB at most", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("fonts", nargs="*", default=[paper.SANS, paper.SERIF])
    parser.add_argument("--decks", type=int, default=1, help="for each font and quality")
    parser.add_argument("--memory", action="store_true", help="of a short scan and a long one")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.memory:
            memory(Path(folder))
        else:
            accuracy(args.fonts, args.decks, Path(folder))


if __name__ == "__main__":
    main()
