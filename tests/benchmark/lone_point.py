"""Prints the seconds that one point off design adds to the solve of a turbofan's deck.

usage: python lone_point.py DECK
"""

import sys
import time
from pathlib import Path

from cyclecalc import parse_deck, solve

POINTS = ("T=2600.", "THRUST=4720.", "MACH=0., ALT=0., T=2700.", "THRUST=2000.")


def seconds(text):
    taken = []
    for _ in range(5):
        deck, start = parse_deck(text), time.perf_counter()
        assert solve(deck)["status"][-1] == "ok"
        taken.append(time.perf_counter() - start)
    return min(taken)


if __name__ == "__main__":
    design = Path(sys.argv[1]).read_text()
    with_points = [seconds(f"{design} $POINT {point} $\n") for point in POINTS]
    print(sum(with_points) / len(POINTS) - seconds(design))
