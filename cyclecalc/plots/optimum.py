"""The answers of `optimize`: the best value of the goal, and the inputs that give it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, NoAnswer
from cyclecalc.core.units import Quantity, System
from cyclecalc.plots import style
from cyclecalc.plots.curves import DASHES, MAX_CURVES, legend_columns, set_labels
from cyclecalc.study.names import Input
from cyclecalc.study.optima import Optimum, Question
from cyclecalc.study.search import Answers

_MOST_INPUTS = 4  # panels under that of the goal
_WIDE = 22  # values that span this factor get a logarithmic axis
_FLAT = 1e-4  # a search settles its inputs to about this share, so less of a change is noise
_DOTS = ("o", "D", "v")  # one for each of DASHES, since some points are not joined
_UNJOINED: dict[str, Any] = {"ls": "", "ms": 6}  # nothing lies between whole numbers


class _Mark(NamedTuple):
    label: str
    marker: str
    size: float
    applies: Callable[[Optimum], bool]


_MARKS = (
    _Mark("An input is at a bound", "^", 8, lambda own: own.is_on_bound),
    _Mark("At a constraint, or where solutions end", "s", 7, lambda own: own.is_constrained),
    _Mark("Past surge or off a map", "o", 12, lambda own: own.is_off_map),
)


class _Curve(NamedTuple):
    """The searches that differ only in the input along the x axis, in its rising order."""

    label: str
    look: dict[str, Any]
    x: Array
    questions: list[Question]
    optima: list[Optimum | None]


def check_drawable(questions: Sequence[Question]) -> None:
    """Refuses searches that make no picture. It needs none of their answers."""
    along = _along(questions)
    if (curves := len({_curve_of(own, along) for own in questions})) > MAX_CURVES:
        raise CyclecalcError(
            f"a picture holds up to {MAX_CURVES} curves, and this one would have {curves:,}. "
            f"It has {along.name} along the x axis, and a curve for each set and each value of "
            "any other --vary. Give the longest --vary last, vary less, or use --data-set."
        )


def optimum_figure(
    answers: Answers, system: System | None = None, title: str | None = None
) -> Figure:
    """The goal and the chosen inputs against the last varied input, a panel for each.

    Without a `system`, inputs are in the deck's units and the goal in those that it was named in.
    """
    questions = answers.questions
    check_drawable(questions)
    if not any(answers.optima):
        raise NoAnswer("no search has an answer, so there is nothing to draw.")
    first, along = questions[0], _along(questions)
    goal = first.goal._replace(system=system or first.goal.system)
    system = system or first.case.system
    free = list({own.key: own for question in questions for own in question.free}.values())
    curves = _curves(answers, along, system)
    shown = free[:_MOST_INPUTS]
    lacking = [curve for curve in curves if not all(curve.optima)]
    keys = [Line2D([], [], label=curve.label, **curve.look) for curve in curves if curve.label]
    keys += [
        Line2D([], [], label=mark.label, **_look_of(mark, style.INK))
        for mark in _MARKS
        if any(own and mark.applies(own) for own in answers.optima)
    ]
    columns = legend_columns([str(key.get_label()) for key in keys] or [""])
    heights = [3.0, *(2.3 if len(shown) == 1 else 1.7 for _ in shown)]
    heights += [0.2 + 0.12 * len(lacking)] if lacking else []
    words = style.axis_label(goal).partition(",")[0]
    words = words if words.isupper() else words[0].lower() + words[1:]
    usual = f"{'Highest' if first.maximize else 'Lowest'} {words} against {along.name}"
    figure = style.new_figure(
        8.5,
        0.5 + sum(heights) + 0.22 * -(-len(keys) // columns),
        title or usual,
        _subtitle(questions, len(free)),
    )
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for curve in curves:
        _draw(panels[0], curve, _goals(curve, goal.column.quantity, goal.system))
    panels[0].set_ylabel(style.axis_label(goal))
    _scale_y(panels[0], may_be_logarithmic=False)
    for axes, own in zip(panels[1:], shown, strict=False):
        _draw_chosen(axes, curves, own, system)
    if lacking:
        _draw_unanswered(panels[-1], lacking)
    _scale_x(panels[-1], questions, along, system)
    figure.align_ylabels(panels[: 1 + len(shown)])
    if keys:
        figure.legend(
            handles=keys,
            loc="outside lower center",
            ncols=columns,
            fontsize=9,
            handlelength=3.5,
        )
    return figure


def _along(questions: Sequence[Question]) -> Input:
    """The last varied input that has more than one value."""
    if not questions:
        raise CyclecalcError("only the answers of `optimize` can be drawn like this.")
    for own in reversed([*questions[0].varied]):
        if len({question.varied[own] for question in questions}) > 1:
            return own
    raise CyclecalcError(
        "a picture shows the best value against an input that is varied. "
        "Give one with two or more values, as in --vary NAME=START:STOP:STEP."
    )


def _curve_of(question: Question, along: Input) -> tuple[float, ...]:
    """The set's number, and the values of the other varied inputs."""
    return question.case.number, *(v for own, v in question.varied.items() if own != along)


def _curves(answers: Answers, along: Input, system: System) -> list[_Curve]:
    questions = answers.questions
    rows: dict[tuple[float, ...], list[int]] = {}
    for row, question in enumerate(questions):
        rows.setdefault(_curve_of(question, along), []).append(row)
    cases = list({own.case.number: own.case for own in questions}.values())
    opened = {own.key for question in questions for own in (*question.varied, *question.free)}
    sets = set_labels(cases, {*opened, *cases[0].model.table.series_names, "KOUT"})
    curves = []
    for own, look in zip(rows.values(), _looks(list(rows)), strict=True):
        own.sort(key=lambda row: questions[row].varied[along])
        first = questions[own[0]]
        words = [sets[first.case.number]]
        words += [_setting(first, other, system) for other in first.varied if other != along]
        label = ", ".join(filter(None, words))
        if along.variable.whole:
            look |= _UNJOINED
        asked = [questions[row] for row in own]
        x = _varied(asked, along, system)
        curves.append(_Curve(label, look, x, asked, [answers.optima[row] for row in own]))
    return curves


def _looks(keys: Sequence[tuple[float, ...]]) -> list[dict[str, Any]]:
    """Where two things tell the curves apart, one picks the colour and the other the dashes."""
    levels = [list(dict.fromkeys(column)) for column in zip(*keys, strict=True)]
    telling = sorted(
        (n for n, own in enumerate(levels) if len(own) > 1), key=lambda n: len(levels[n])
    )
    pairs = [divmod(n, len(style.SERIES)) for n in range(len(keys))]
    if len(telling) == 2:
        few, many = telling
        if len(levels[few]) <= len(DASHES) and len(levels[many]) <= len(style.SERIES):
            pairs = [(levels[few].index(key[few]), levels[many].index(key[many])) for key in keys]
    return [
        {"ls": DASHES[d], "marker": _DOTS[d], "color": style.SERIES[c], "lw": 1.8, "ms": 3.5}
        for d, c in pairs
    ]


def _setting(question: Question, varied: Input, system: System) -> str:
    (value,) = _varied([question], varied, system)
    unit = varied.variable.quantity.unit(system).label
    return f"{varied.name}={question.case.spelt(varied.name, value)} {unit}".rstrip()


def _varied(questions: Sequence[Question], varied: Input, system: System) -> Array:
    quantity = varied.variable.quantity
    return np.array([q.varied[varied] * quantity.factor(q.case.system, system) for q in questions])


def _goals(curve: _Curve, quantity: Quantity, system: System) -> Array:
    values: Array = np.array([own.goal if own else np.nan for own in curve.optima])
    return values * quantity.factor(curve.questions[0].goal.system, system)


def _chosen(curve: _Curve, free: Input, system: System) -> Array:
    """NaN also where the curve's set does not search that input."""
    values: Array = np.array(
        [own.chosen.get(free.key, np.nan) if own else np.nan for own in curve.optima]
    )
    return values * free.variable.quantity.factor(curve.questions[0].case.system, system)


def _look_of(mark: _Mark, colour: str) -> dict[str, Any]:
    return {"ls": "", "marker": mark.marker, "ms": mark.size, "color": colour, "mfc": "none"}


def _draw(axes: Axes, curve: _Curve, y: Array) -> None:
    """A dot for each search. The line breaks at a search that has no answer."""
    axes.plot(curve.x, y, label=curve.label, **curve.look)
    for mark in _MARKS:
        where = np.array([own is not None and mark.applies(own) for own in curve.optima])
        if where.any():
            look = _look_of(mark, curve.look["color"])
            axes.plot(curve.x[where], y[where], label=mark.label, **look)


def _draw_chosen(axes: Axes, curves: Sequence[_Curve], free: Input, system: System) -> None:
    variable = free.variable
    for curve in curves:
        look = curve.look | _UNJOINED if variable.whole else curve.look
        _draw(axes, curve._replace(look=look), _chosen(curve, free, system))
    axes.set_ylabel(f"Best {style.with_unit(free.name, variable.quantity.unit(system))}")
    _scale_y(axes, may_be_logarithmic=not variable.whole)
    if variable.whole:
        case = curves[0].questions[0].case
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda at, _: case.spelt(free.name, at)))


def _draw_unanswered(axes: Axes, curves: Sequence[_Curve]) -> None:
    """A strip with no scale, so that a cross is not read as a value. Each curve has a row."""
    for row, curve in enumerate(curves):
        lost = curve.x[[own is None for own in curve.optima]]
        axes.axhline(row, color=curve.look["color"], ls=curve.look["ls"], lw=0.6, alpha=0.6)
        axes.plot(lost, np.full(len(lost), row), "x", color=curve.look["color"], label=curve.label)
    axes.set(ylim=(len(curves), -1), yticks=[])
    axes.set_ylabel("No\nanswer", rotation=0, ha="right", va="center")


def _scale_y(axes: Axes, may_be_logarithmic: bool) -> None:
    axes.grid(True)
    values = np.concatenate([np.asarray(line.get_ydata(), float) for line in axes.lines])
    if not (values := values[np.isfinite(values)]).size:
        return
    low, high = values.min(), values.max()
    if may_be_logarithmic and 0 < _WIDE * low < high:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.margins(y=0.08)
        return
    size = max(abs(low), abs(high)) or 1
    margin = 0.08 * (high - low) if high - low > _FLAT * size else 0.05 * size
    axes.set_ylim(low - margin, high + margin)


def _scale_x(axes: Axes, questions: Sequence[Question], along: Input, system: System) -> None:
    x = np.unique(_varied(questions, along, system))
    unit = along.variable.quantity.unit(system)
    axes.set_xlabel(
        along.series.column.label if along.series else style.with_unit(along.name, unit)
    )
    if along.variable.whole:
        axes.set_xticks(x, [questions[0].case.spelt(along.name, value) for value in x])
    elif 0 < _WIDE * x[0] < x[-1]:
        style.logarithmic_x(axes)
        axes.set_xlim(x[0] / 1.15, x[-1] * 1.15)
        return
    margin = 0.04 * (x[-1] - x[0])
    axes.set_xlim(x[0] - margin, x[-1] + margin)


def _subtitle(questions: Sequence[Question], free: int) -> str:
    case, numbers = questions[0].case, {own.case.number for own in questions}
    where = f"{case.place.source}, set {case.number}" if len(numbers) == 1 else case.place.source
    parts = [f"{where}, model {case.model.name}", ", ".join(questions[0].settings)]
    parts += questions[0].constraints
    if free > _MOST_INPUTS:
        parts.append(f"the first {_MOST_INPUTS} of {free} free inputs are shown")
    return "; ".join(filter(None, parts))
