"""Writing tidy decks."""

import textwrap
from collections.abc import Mapping

from cyclecalc.core.errors import printable
from cyclecalc.deck.variables import Variable, VariableTable

WIDTH = 72  # so that nothing lands in a card's label columns


def spell(value: float, whole: bool = False) -> str:
    """A number as decks write it, with every digit that it needs."""
    if whole:
        return str(int(value))
    value = float(value) + 0.0  # NumPy's own numbers are spelt with their type
    text = repr(value).upper()
    if abs(value) >= 1e6 and "E" not in text and float(f"{value / 1e6!r}E6") == value:
        return f"{spell(value / 1e6)}E6"
    return text.removesuffix("0") if text.endswith(".0") else text


def spell_value(variable: Variable, value: float) -> str:
    return f"'{variable.words[int(value)]}'" if variable.words else spell(value, variable.whole)


def quoted(text: str) -> str:
    return f'"{text}"' if "'" in text else f"'{text}'"


class Draft:
    """One group, written line by line."""

    def __init__(self, group: str, title: str = "") -> None:
        self._lines = [f"! {printable(title)}"] if title else []
        self._lines.append(f" ${group}")

    def comment(self, text: str) -> None:
        self._lines += _wrap(f"{printable(text)}.", "   ! ", 80)

    def line(self, assignments: Mapping[str, str]) -> None:
        self._lines += _assign(assignments)

    def text(self, last: Mapping[str, str] = {}) -> str:
        return "\n".join([*self._lines, *_assign(last), " $END\n"])


def _assign(assignments: Mapping[str, str]) -> list[str]:
    # A line must not break at a blank within quotes.
    items = (f"{key}={text},".replace(" ", "\0") for key, text in assignments.items())
    return [line.replace("\0", " ") for line in _wrap(" ".join(items), "   ", WIDTH)]


def _wrap(text: str, indent: str, width: int) -> list[str]:
    return textwrap.wrap(
        text,
        width,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def complete_group(name: str, table: VariableTable, values: Mapping[str, float]) -> str:
    """A group that gives every one of `values`, and so owes nothing to the sets before it."""
    draft = Draft(name)
    for variables in table.sections.values():
        texts: dict[str, str] = {}
        for variable in variables:
            own = {
                key: spell_value(variable, values[key])
                for key in variable.keys.values()
                if key in values
            }
            if variable.shared_unless and own:
                alike = len(set(own.values())) == 1
                texts[variable.shared_unless] = "0" if alike else "1"
                own = {variable.name: own.popitem()[1]} if alike else own
            texts |= own
        draft.line(texts)
    return draft.text()
