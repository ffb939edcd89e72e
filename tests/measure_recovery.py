"""How well `recover` rebuilds random decks from their clean printouts.

python tests/measure_recovery.py [DECKS [FIRST_SEED [KIND...]]]
"""

import math
import random
import re
import sys
import time
from collections import Counter

from printouts import mismatches
from random_decks import random_deck
from support import solve

import cyclecalc
from cyclecalc.models.glassman.archive import ARCHIVE

KINDS = {
    "sound": {"sound": True},
    "unsound": {},
    "tenths": {"sound": True, "digits": 1},
    "finest": {"sound": True, "digits": 2},
}


def recovered(printout):
    return ARCHIVE.recover(ARCHIVE.read(printout.split("\n")), "printout")


def echoes(printout):
    return re.findall(r"\d-SHAFT POWER.*?TROPIC", printout, re.S)


def powers_agree(ours, theirs):
    """Every net power that `theirs` prints is within 0.1%, and no other is printed."""
    printed = [ARCHIVE.read(own.printout().split("\n")).sections for own in (ours, theirs)]
    statuses = [[[point.status for point in s.points] for s in own] for own in printed]
    if statuses[0] != statuses[1]:
        return False
    cells = [
        [p.cells["power_hp"].value for s in own for p in s.points if p.status == "ok"]
        for own in printed
    ]
    return all(a == b or math.isclose(a, b, rel_tol=1e-3) for a, b in zip(*cells, strict=True))


def blames_an_input(doubt):
    return "may be misread" in doubt.text and "sums to" not in doubt.text


def trial(deck):
    """Which of the measures one deck's recovery meets, and the sets and seconds that it took."""
    theirs = solve(deck)
    printout = theirs.printout()
    start = time.process_time()
    found = recovered(printout)
    seconds = time.process_time() - start
    met = {"sets": len(echoes(printout)), "seconds": seconds, "complete": found.complete}
    if found.complete:
        ours = solve(found.deck)
        again = ours.printout()
        met["same echo"] = echoes(again) == echoes(printout)
        met["power within 0.1%"] = powers_agree(ours, theirs)
        met["within one unit"] = not mismatches(again, printout)
        met["byte for byte"] = again == printout
        met["misreading suspected"] = any(map(blames_an_input, found.doubts))
    return met


def misread(printout, cells, rng):
    """The printout with one digit changed in each of `cells`, other than a leading one."""
    lines = printout.split("\n")
    for cell in cells:
        digits = [n for n, c in enumerate(cell.text) if c.isdigit()]
        at = cell.column + rng.choice(digits[1:] or digits)
        line = lines[cell.line - 1]
        other = rng.choice([c for c in "0123456789" if c != line[at]])
        lines[cell.line - 1] = line[:at] + other + line[at + 1 :]
    return "\n".join(lines)


def damage_trial(seed, part):
    """One set with a digit misread in one input, or in a tenth of its results."""
    rng, deck = random.Random(seed), random_deck(seed, sound=True, sets=1)
    printout, (true,) = solve(deck).printout(), cyclecalc.parse_deck(deck).values()
    (section,) = ARCHIVE.read(printout.split("\n")).sections
    solved = [point for point in section.points if point.status == "ok"]
    if not solved:
        return {"only messages": 1}
    if part == "input":
        cells = section.inputs.values()
    else:
        cells = [cell for point in solved for name, cell in point.cells.items() if name != "rc"]
    cells = [cell for cell in cells if cell.last_digit and math.isfinite(cell.value)]
    damaged = misread(printout, rng.sample(cells, 1 if part == "input" else len(cells) // 10), rng)
    found = recovered(damaged)
    if not found.complete:
        return {"incomplete": 1}
    (ours,) = cyclecalc.parse_deck(found.deck).values()
    is_right = abs(ours["W"] - true["W"]) <= 0.001
    if part == "results":
        return {
            "W within 0.001": is_right,
            "digits added": digits_added(found, recovered(printout)),
        }
    if is_right:
        return {"W within 0.001": 1}
    is_warned = any("misread" in doubt.text for doubt in found.doubts)
    is_warned |= bool(mismatches(solve(found.deck).printout(), damaged))
    return {"W wrong, with a warning" if is_warned else "W wrong, with no warning": 1}


def digits_added(damaged, clean):
    return "! Fitted" in damaged.deck and "! Fitted" not in clean.deck


def main(decks=200, first=10_000, *kinds):
    for kind in kinds or [*KINDS, "input", "results"]:
        totals = Counter()
        for seed in range(int(first), int(first) + int(decks)):
            met = (
                trial(random_deck(seed, **KINDS[kind]))
                if kind in KINDS
                else damage_trial(seed, kind)
            )
            totals.update(met)
            if is_a_miss(met):
                print(f"  seed {seed}: {met}", flush=True)
        if kind in KINDS:
            totals["seconds"] = round(totals["seconds"] / totals["sets"], 2)
        print(f"{kind}, {decks} decks: {dict(totals)}", flush=True)


def is_a_miss(met):
    wanted = ("complete", "same echo", "power within 0.1%", "W within 0.001")
    unwanted = ("W wrong, with no warning", "digits added")
    return not all(met.get(key, True) for key in wanted) or any(map(met.get, unwanted))


if __name__ == "__main__":
    main(*sys.argv[1:])
