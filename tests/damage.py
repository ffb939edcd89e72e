"""Seeded ways in which printouts are retyped and misread."""

import re
import textwrap

REAL = re.compile(r"(?<![\d.])\d+\.\d*(?![\d.]*E[-+])")
BANNER = """\
$JOB 4711  GLASSMAN   COMPRESSOR AND RECUPERATOR STUDY   03/14/74
$IBJOB  GO,MAP   TIME 12.41.07
 PRESSURE RATIO 5 TO 100
"""
TRAILER = "\n END OF JOB 4711   0.42 MINUTES   312 LINES\n *01* EXIT\n"

RETYPINGS = {
    "lower case": str.lower,
    "single blanks": lambda text: re.sub(" +", " ", text),
    "tabs": lambda text: re.sub("  +", "\t", text),
    "commas": lambda text: re.sub(r"(?<=[\d.])  +(?=\d+\.)", ",", text),
    "no blank lines": lambda text: re.sub(r"\n\s*\n", "\n", text),
    "colours": lambda text: re.sub(r"(?m)^(.+)$", "\x1b[32m\\1\x1b[0m", text),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "blanks after =": lambda text: text.replace("=", " =  "),
    "banners": lambda text: BANNER + text.replace("\f", "\f JOB 4711    PAGE 2") + TRAILER,
    "page breaks": lambda text: re.sub(r"((?:.*\n){7})", "\\1\f\n", text),
    "long zeros": lambda text: re.sub(r"(?<![\d.])0\.(?!\d)", "0.0000", text),
    "no leading zeros": lambda text: re.sub(r"(?<![\d.])0(\.\d)(?!\d*E)", r" \1", text),
    "blank exponent signs": lambda text: text.replace("E+0", "E 0"),
    "wrapped echo": lambda text: "\n".join(
        textwrap.fill(line, 72)
        if "RECOVERY=" in line or ("DEG " in line[:99] and "BURN  " not in line)
        else line
        for line in text.split("\n")
    ),
}


def misread_characters(text, rng, times):
    """Look-alikes in numbers. Also gives the lines that were touched."""
    lines = text.split("\n")
    spots = [(n, m) for n, line in enumerate(lines) for m in REAL.finditer(line)]
    touched = set()
    for n, match in rng.sample(spots, min(times, len(spots))):
        at = rng.choice([k for k in range(*match.span()) if lines[n][k] in "01."] or [None])
        if at is not None:
            wrong = rng.choice({"0": "OC", "1": "lI", ".": ":"}[lines[n][at]])
            lines[n] = lines[n][:at] + wrong + lines[n][at + 1 :]
            touched.add(n + 1)
    return "\n".join(lines), touched


def misread_words(text, rng, times):
    for _ in range(times):
        word = rng.choice(list(re.finditer(r"[A-Z]{4,}", text)))
        at = rng.randrange(word.start() + 1, word.end() - 1)
        text = text[:at] + rng.choice(["", " ", "R", "N", "H", "0", "#"]) + text[at + 1 :]
    return text


def misread_digits(text, rng, times):
    """One wrong digit on each of some lines. Also gives {line: (misread, printed)}."""
    lines = text.split("\n")
    changes = {}
    candidates = [n for n, line in enumerate(lines) if REAL.search(line)]
    for n in rng.sample(candidates, min(times, len(candidates))):
        match = rng.choice(list(REAL.finditer(lines[n])))
        at = rng.choice([k for k in range(*match.span()) if lines[n][k] != "."])
        digit = rng.choice([d for d in "0123456789" if abs(int(d) - int(lines[n][at])) > 1])
        lines[n] = lines[n][:at] + digit + lines[n][at + 1 :]
        changes[n + 1] = (lines[n][slice(*match.span())], match[0])
    return "\n".join(lines), changes


def garble(text, rng, rate):
    """A poor reading: `rate` of the characters are wrong, lost, doubled or split off."""
    confusions = {"0": "69O@8", "1": "74lI", "5": "9S63", "7": "1/2", "8": "36B", ".": ",: -"}

    def misread(match):
        character = match[0]
        if rng.random() >= rate:
            return character
        wrong = rng.choice(
            confusions.get(character, "0123456789" if character.isdigit() else "EHNR")
        )
        return rng.choice([wrong, wrong, wrong, "", f"{character} ", character + wrong])

    return "\n".join(re.sub(r"\S", misread, line) for line in text.split("\n"))


def by_columns(rows):
    """Lines of a table, as they come out when each column is read as a block."""
    width = max(map(len, rows))
    used = "".join(
        "x" if any(row.ljust(width)[n] != " " for row in rows) else " " for n in range(width)
    )
    spans = [match.span() for match in re.finditer(r"x+(?: x+)*", used)]
    blocks = ([cell for row in rows if (cell := row[a:b].strip())] for a, b in spans)
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"
