"""Random trials and damaged texts. FUZZ=20 in the environment tries 20 times as many, all new."""

import os
import re

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

FUZZ = int(os.environ.get("FUZZ", "0"))
NUMBERS = ["0", "-1", "1", "2", "3", ".5", "7", "99", "1E-300", "1E-9", "1E9", "1E300", "-1E300"]
NUMBERS += ["1E999", "nan", "inf", "9" * 30, "1,5", "", "²", "٣"]
PIECES = [*"$&/=,;:*()'\"{}!#%.-+ \t\n\f\x1b\x85ßİ", "", "&END", "4H", "4HCOMP", "T", "END", "/*"]
PIECES += ["NAME=", "FROM='fan'", "\n $POINT ", "\n &D ", "\nREACTANTS\n", "9" * 5000, "RC"]
_NUMBER = re.compile(r"(?<![A-Za-z])-?[\d.]*\d\.?(?:E[-+]?\d+)?")
_TOKEN = re.compile(r"[\w.]+|\W")


def trials(count):
    return settings(
        max_examples=count * max(FUZZ, 1),
        derandomize=not FUZZ,
        database=None,
        deadline=None,
        phases=[Phase.generate],  # a few edits are easy to read without shrinking
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def damaged(draw, text):
    """The text after a few edits to its numbers, words and lines."""
    dice = draw(st.randoms(use_true_random=True))
    for _ in range(dice.choice([1, 1, 1, 2, 3])):
        lines, tokens = list(re.finditer(r".*\n?", text)), _TOKEN.findall(text)
        pattern, choices = dice.choice(
            [(_NUMBER, NUMBERS)] * 3
            + [(_TOKEN, PIECES), (_TOKEN, tokens), (None, ["", dice.choice(lines)[0]])]
        )
        if spots := list(pattern.finditer(text)) if pattern else lines:
            spot = dice.choice(spots)
            text = text[: spot.start()] + dice.choice(choices) + text[spot.end() :]
    return text


def check_ending(ran):
    """An answer, or a refusal with its reason. An exception has failed the test before this."""
    assert ran.code in (0, 1, 2)
    assert ran.code != 2 or "error" in (ran.err + ran.out).lower()


def check_points(ran):
    check_ending(ran)
    for point in ran.json["points"] if ran.code == 0 else ():
        results = [v for name, v in point.items() if re.match("efficiency$|net_thrust|new_", name)]
        assert point["status"] != "ok" or not results or any(v is not None for v in results)
