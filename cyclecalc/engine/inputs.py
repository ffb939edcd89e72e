"""How an element declares its data. A deck's groups, checks and help follow from these."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self, TypeVar, cast, overload

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.units import NUMBER, Quantity
from cyclecalc.deck.variables import POSITIVE, Range, Variable

T = TypeVar("T")
D = TypeVar("D", bound="Declared")

LOSS = Variable(
    "LOSS",
    "Loss of total pressure, as a fraction of the inlet total pressure",
    Range(0, 1, high_open=True),
    0,
)


class Declaration:
    """What is known of one input of a class of elements."""

    name: str
    owner: type
    is_usual = False  # a deck leaves it out only where something else takes its place

    def __init__(
        self,
        variable: Variable | None,
        absent: float | None,
        is_setting: bool,
        step: float = 0.0,
        is_adjustment: bool = False,
    ) -> None:
        self.variable, self.is_setting, self.is_adjustment = variable, is_setting, is_adjustment
        self.absent = None if absent is None else np.array([absent], float)
        self.step = step  # a telling change, if a solver may take it through zero

    def __set_name__(self, owner: type, name: str) -> None:
        self.owner, self.name = owner, name


class Input(Declaration, Generic[T]):
    """A number of an element, in SI. The last axis runs over the points, or has one for all.

    On an element it is the value. On the class it is the declaration, by which a control or a
    deck names it, so that a type checker sees a misspelling.
    """

    if TYPE_CHECKING:  # an element's own value hides the declaration, at no cost when it runs

        @overload
        def __get__(self, instance: None, owner: type) -> Self: ...
        @overload
        def __get__(self, instance: object, owner: type) -> T: ...
        def __get__(self, instance: object, owner: type) -> Self | T: ...
        def __set__(self, instance: object, value: T) -> None: ...


def parameter(variable: Variable, step: float = 0.0) -> Input[Array]:
    """A deck variable that belongs to the design."""
    return Input(variable, variable.preset or 0.0, False, step)


def setting(variable: Variable, step: float = 0.0) -> Input[Array]:
    """A deck variable that may also change on a built engine."""
    return Input(variable, variable.preset or 0.0, True, step)


def adjustment(variable: Variable, step: float = 0.0) -> Input[Array]:
    """A setting that has its preset while the engine is sized, wherever a deck gives it."""
    return Input(variable, variable.preset or 0.0, True, step, is_adjustment=True)


def option(variable: Variable, is_setting: bool = False, step: float = 0.0) -> Input[Array | None]:
    """A deck variable that is None unless it is given."""
    return Input(variable, None, is_setting, step)


def internal(start: float = 0.0, step: float = 0.0) -> Input[Array]:
    """A number that a network deck cannot name, such as an unknown."""
    return Input(None, start, True, step)


def usual(declared: Input[T]) -> Input[T]:
    """Lists an optional variable among those that a deck must give."""
    declared.is_usual = True
    return declared


def optional(
    name: str,
    meaning: str,
    quantity: Quantity = NUMBER,
    allowed: Range = POSITIVE,
    preset: float | None = None,
) -> Variable:
    """A variable that a deck may leave out."""
    return Variable(name, meaning, allowed, preset, quantity, optional=True)


class Link(NamedTuple):
    """A name that a deck gives in quotes."""

    word: str
    is_required: bool
    follows: bool  # if left out, it is the element before


def link(
    word: str, default: str | None = "", is_required: bool = False, follows: bool = False
) -> Any:
    return field(default=default, metadata={"link": Link(word, is_required, follows)})


def upstream() -> Any:
    """The station that feeds an element."""
    return link("FROM", is_required=True, follows=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class Declared:
    """A frozen value whose fields include inputs and links."""

    def __post_init__(self) -> None:
        kind: type = type(self)
        for declared in inputs_of(kind):
            value = getattr(self, declared.name)
            if value is declared:
                vars(self)[declared.name] = declared.absent
            elif value is not None:
                vars(self)[declared.name] = np.atleast_1d(np.asarray(value, float))

    def value_of(self, declared: Declaration) -> Any:
        return getattr(self, declared.name)

    def with_values(self, values: Mapping[Declaration, Array]) -> Self:
        return replace(self, **{declared.name: value for declared, value in values.items()})


def at_rows(declared: D, rows: Any, values: Mapping[Declaration, Array | None] = {}) -> D:
    """With its arrays cut to any `rows`, and then given `values`. Solvers call it often."""
    twin, fields = object.__new__(type(declared)), vars(declared)
    if rows is not None:
        fields = {name: cut(value, rows) for name, value in fields.items()}
    vars(twin).update(fields)
    vars(twin).update({own.name: value for own, value in values.items()})
    return twin


def cut(value: T, rows: Any) -> T:
    """Some points of an array. Anything else, and a number that all points share, is kept."""
    return cast(T, cast(Array, value)[..., rows]) if varies(value) else value


def varies(value: object) -> bool:
    """Whether it is an array with a number for each of several points."""
    return isinstance(value, np.ndarray) and value.shape[-1] > 1


@cache
def inputs_of(kind: type) -> tuple[Declaration, ...]:
    defaults = [own.default for own in vars(kind)["__dataclass_fields__"].values()]
    return tuple(default for default in defaults if isinstance(default, Input))


@cache
def deck_inputs(kind: type) -> dict[Declaration, Variable]:
    """Those that a deck can give: first those that it must, and last the refinements."""

    def rank(pair: tuple[Declaration, Variable]) -> tuple[bool, ...]:
        declared, variable = pair
        has_preset = variable.preset is not None
        is_refinement = variable.optional and has_preset and not variable.shape
        may_lack = (variable.optional or has_preset) and not declared.is_usual
        return may_lack, is_refinement, declared.owner is not kind

    pairs = [(declared, declared.variable) for declared in inputs_of(kind) if declared.variable]
    return dict(sorted(pairs, key=rank))


@cache
def links_of(kind: type) -> dict[str, Link]:
    """By the name of the field."""
    fields = vars(kind)["__dataclass_fields__"].values()
    return {own.name: own.metadata["link"] for own in fields if "link" in own.metadata}
