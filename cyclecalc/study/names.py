"""How users name a study's inputs."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cyclecalc.core.errors import CyclecalcError, excerpt, suggest
from cyclecalc.deck.variables import SeriesInput, Variable, VariableTable, element

_INPUT = re.compile(r"([A-Z][\w.]*)(?:\(([0-9]{1,9}(?:,[0-9]{1,9})*)\))?")


class Input(NamedTuple):
    name: str  # as the user wrote it, in capitals
    key: str  # its element; a bare name stands for an array's first
    variable: Variable
    series: SeriesInput | None = None  # if it is the input that sets run over by themselves

    def check(self, values: Iterable[float]) -> None:
        variable = self.variable
        for value in values:
            if not (np.isfinite(value) and variable.allowed.holds(value)) or (
                variable.whole and value % 1
            ):
                allowed = "a whole number, " * variable.whole + variable.describe_allowed()
                hint = "" if variable.whole else variable.allowed.percent_hint(value)
                message = f"{self.name}={value:g} is impossible: it must be {allowed}.{hint}"
                raise CyclecalcError(message)


def find_input(table: VariableTable, text: str) -> Input:
    name = "".join(text.split()).upper()
    match = _INPUT.fullmatch(name)
    word = table.misreadings.get(match[1], match[1]) if match else name
    word = table.aliases.get(word, word)
    series = table.series
    if series and (name == series.key or (name,) == series.set_by):
        return Input(name, series.key, series.variable, series)
    if not match or word not in table.by_name:
        if table.whereabouts and (where := table.whereabouts(word)):
            raise CyclecalcError(f"{excerpt(text)} {where}")
        names = [*table.by_name, series.key] if series else table.by_name
        hint = suggest(word, names) or " `cyclecalc vars` lists them."
        raise CyclecalcError(f"{excerpt(text)} is not a deck variable.{hint}")
    if series and word in series.deck_names:
        raise CyclecalcError(
            f"{word} only shapes the deck's range of {series.noun}s. Use {series.key} in a study."
        )
    variable = table.by_name[word]
    if not match[2]:
        return Input(word, variable.first, variable)
    key = element(word, *map(int, match[2].split(",")))
    if key not in variable.keys.values():
        raise CyclecalcError(
            f"{excerpt(name)} is not an element of {word}. Write it as {variable.first}."
        )
    return Input(key, key, variable)


def find_inputs(table: VariableTable, texts: Iterable[str]) -> list[Input]:
    inputs: dict[str, Input] = {}
    for text in texts:
        found = find_input(table, text)
        if found.key in inputs:
            raise CyclecalcError(f"{found.name} is named twice. Give each input once.")
        inputs[found.key] = found
    return list(inputs.values())
