"""The objects of the Python API in notebooks, data frames, pickles and files."""

import io
import os
import pickle
import pickletools
import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas
import polars
import pytest
from support import FORTRAN, INPUTS, ROOT, SIMPLE, TABLE_I, assert_close, printed, simple

import cyclecalc
from cyclecalc import CyclecalcError

PRINTOUT = FORTRAN / "table_i.out"
LOG = {"TTI": [1300, 1400, 1500], "efficiency (%)": [45.2, 47.5, 49.1]}


def at_one_ratio():
    return cyclecalc.read_deck(TABLE_I).with_values(RC=50)


TABLES = {
    "solve": lambda: cyclecalc.solve(TABLE_I),
    "network": lambda: cyclecalc.solve(INPUTS / "turbojet.inp", units="us"),
    "hiller": lambda: cyclecalc.solve(INPUTS / "hiller_sample.inp"),
    "sweep": lambda: cyclecalc.sweep(
        at_one_ratio(), cases=[{"tag": "007", "TTI": 300}, {"tag": "8", "TTI": 1500}]
    ),
    "optimize": lambda: cyclecalc.optimize(SIMPLE, maximize="efficiency", over={"RC": (5, 6)}),
    "calibrate": lambda: cyclecalc.calibrate(at_one_ratio(), free="ETAC", cases=LOG),
    "sensitivity": lambda: cyclecalc.sensitivity(SIMPLE, wrt="ETAC"),
    "uncertainty": lambda: cyclecalc.uncertainty(SIMPLE, {"ETAC": "normal(.88,.01)"}, samples=9),
    "exergy": lambda: cyclecalc.exergy(SIMPLE),
    "transient": lambda: cyclecalc.transient(INPUTS / "load_rejection.inp", 0.2, step=0.1),
    "differences": lambda: cyclecalc.diff(at_one_ratio().with_values(ER=0.8), PRINTOUT).differences,
    "no differences": lambda: cyclecalc.diff(TABLE_I, PRINTOUT).differences,
}


@pytest.fixture(scope="module", params=TABLES)
def table(request):
    return TABLES[request.param]()


def as_lists(columns):
    """NaN becomes None, so that two gaps are equal."""
    return {k: [v if v == v else None for v in list(columns[k])] for k in columns.keys()}  # noqa: SIM118


def saved(thing, path):
    try:
        thing.save(path)
    except CyclecalcError as failure:
        return str(failure)
    return path.read_bytes()


def test_pandas_and_polars_take_a_table_in_one_call(table):
    assert as_lists(pandas.DataFrame(table)) == as_lists(table)
    frame = polars.DataFrame(table)
    assert as_lists(frame.to_dict()) == as_lists(table)
    assert polars.Object not in frame.dtypes or not frame.height


def test_a_pickled_table_is_the_same_and_saves_the_same_files(table, tmp_path):
    again = pickle.loads(pickle.dumps(table))
    assert (type(again), repr(again)) == (type(table), repr(table))
    assert as_lists(again) == as_lists(table)
    public = [name for name in vars(table) if not name.startswith("_")]
    assert [repr(getattr(again, n)) for n in public] == [repr(getattr(table, n)) for n in public]
    for name in ("a.csv", "a.json", "a.parquet", "a.out", "a.asa"):
        assert saved(again, tmp_path / name) == saved(table, tmp_path / name), name
    assert isinstance(saved(again, tmp_path / "a.json"), bytes)


def modules_named_in(thing):
    words = {own for _, own, _ in pickletools.genops(pickle.dumps(thing)) if isinstance(own, str)}
    return {word for word in words if word.startswith("cyclecalc.")}


def test_a_pickle_names_no_internal_class(table):
    assert modules_named_in(table) == {type(table).__module__}


def test_a_pickled_result_has_the_fortrans_printout_and_its_stations():
    result = pickle.loads(pickle.dumps(cyclecalc.solve(TABLE_I)))
    assert result.printout() == PRINTOUT.read_text()
    result = pickle.loads(pickle.dumps(cyclecalc.solve(at_one_ratio())))
    assert result.stations["recuperator_cold"]["temperature_k"][0] == printed("903.9")


def test_a_pickled_result_says_that_it_cannot_draw():
    with pytest.raises(CyclecalcError, match=r"Call plot\(\) first"):
        pickle.loads(pickle.dumps(TABLES["calibrate"]())).plot()


@pytest.mark.parametrize(
    "name",
    ["table_i", "hiller_sample", "similarity_turbine", "jt9d", "nnep_air_turbo_ramjet"],
)
def test_every_kind_of_deck_pickles(name):
    deck = cyclecalc.read_deck(INPUTS / f"{name}.inp")
    assert modules_named_in(deck) == {type(deck).__module__}
    again = pickle.loads(pickle.dumps(deck))
    assert again.values() == deck.values()


def test_a_pickled_deck_keeps_its_values_and_its_map(tmp_path):
    rows = [
        f"{speed},{line},{speed * (90 + 5 * line)},{1 + speed**2 * (15 - 2 * line)},{0.85}"
        for speed in (0.6, 0.8, 1.0, 1.2)
        for line in (1, 2, 3)
    ]
    (tmp_path / "m.csv").write_text(
        "\n".join(["speed,rline,flow,pressure_ratio,efficiency", *rows])
    )
    text = (INPUTS / "turbojet.inp").read_text()
    text = text.replace("$COMPRESSOR", "$COMPRESSOR MAP='m.csv', MAPSPEED=1., MAPLINE=2.,")
    (tmp_path / "a.inp").write_text(text)
    deck = cyclecalc.read_deck(tmp_path / "a.inp").with_values({"COMPRESSOR.PR": 11})
    before, pickled = cyclecalc.solve(deck), pickle.dumps(deck)
    assert before["status"].tolist() == ["ok"] * len(before["status"])
    (tmp_path / "m.csv").unlink()
    assert as_lists(cyclecalc.solve(pickle.loads(pickled))) == as_lists(before)


def test_the_pickles_of_format_1_open(tmp_path):
    """The file is a snapshot of our own objects. Its Deck and Result are of Table III's point."""
    stored = pickle.loads((ROOT / "tests" / "stored" / "objects_v1.pickle").read_bytes())
    classes = {name for name in cyclecalc.__all__ if name[0].isupper() and "Error" not in name}
    assert {type(thing).__name__ for thing in stored.values()} == classes == set(stored)
    assert cyclecalc.solve(stored["Deck"])["power_kj_per_kg"].tolist() == [printed("646.97")]
    assert stored["Result"].printout() == cyclecalc.solve(stored["Deck"]).printout()
    assert stored["Result"].stations["recuperator_cold"]["temperature_k"][0] == printed("903.9")
    for thing in stored.values():
        for name in dir(thing):
            assert name.startswith("_") or getattr(thing, name) is not None
        if thing is not stored["Deck"]:
            assert isinstance(saved(thing, tmp_path / "a.json"), bytes)
            assert thing._repr_html_()


def test_a_pickle_from_a_later_release_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("cyclecalc.api.storing.PICKLE_VERSION", 2)
        pickled = pickle.dumps(at_one_ratio())
    with pytest.raises(CyclecalcError, match="format 2, from a later cyclecalc"):
        pickle.loads(pickled)


def test_errors_pass_between_processes():
    with pytest.raises(cyclecalc.DeckError) as raised:
        cyclecalc.parse_deck(simple("ETACC=1"))
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.__setitem__("a", 1),
        lambda table: table.__delitem__("rc"),
        lambda table: table.update(a=1),
        lambda table: table.pop("rc"),
        lambda table: table.clear(),
    ],
)
def test_columns_cannot_be_changed_behind_the_back_of_save(change):
    with pytest.raises(TypeError, match="cannot be changed"):
        change(cyclecalc.solve(SIMPLE))


def test_a_missing_column_is_a_key_error_with_a_hint():
    result = cyclecalc.solve(SIMPLE)
    with pytest.raises(KeyError, match="Did you mean efficiency"):
        result["eficiency"]
    with pytest.raises(KeyError, match="Did you mean power_kj_per_kg"):
        result["power"]
    assert result.get("eficiency") is None


class Shown(HTMLParser):
    def __init__(self, thing):
        super().__init__()
        self.tags, self.rows, self.text = set(), [], ""
        self.feed(thing._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        self.text += data
        if self.rows and self.lasttag in ("td", "th"):
            self.rows[-1].append(data)


def test_a_notebook_shows_a_table_with_its_warnings():
    result = cyclecalc.solve(at_one_ratio())
    shown = Shown(result)
    assert shown.rows[0] == list(result)
    assert float(shown.rows[1][1 + list(result).index("power_kj_per_kg")]) == printed("646.97")
    assert "--model corrected" in shown.text


def test_a_notebook_shows_only_the_ends_of_a_long_table():
    shown = Shown(cyclecalc.sweep(at_one_ratio(), {"TTI": "1001:2000:1"}, data_set=1))
    assert [row[0] for row in shown.rows[10:13]] == ["9", "...", "990"]
    assert len(shown.rows) == 22
    assert "1,000 rows" in shown.text


def test_users_text_stays_text_in_a_notebook():
    label = "<script>x</script>"
    deck = cyclecalc.parse_deck(TABLE_I.read_text(), label).with_values(RC=50)
    swept = cyclecalc.sweep(deck, cases={label: [label], "TTI": [1400]})
    for thing in swept, cyclecalc.convert(deck), cyclecalc.diff(deck, PRINTOUT):
        assert "script" not in Shown(thing).tags
        assert label in Shown(thing).text


def test_nothing_is_saved_over_a_file_that_it_was_made_from(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(TABLE_I, "a.inp")
    shutil.copy(PRINTOUT, "a.out")
    Path("a.csv").write_text("TTI\n1400\n")
    made = [
        (cyclecalc.solve("a.inp"), "a.inp"),
        (cyclecalc.solve(cyclecalc.read_deck("a.inp").with_values(RC=9)), "a.inp"),
        (cyclecalc.sweep("a.inp", cases="a.csv"), "a.csv"),
        (cyclecalc.exergy("a.inp"), "a.inp"),
        (cyclecalc.convert("a.inp"), "a.inp"),
        (cyclecalc.recover("a.out"), "a.out"),
        (cyclecalc.diff("a.inp", "a.out"), "a.inp"),
    ]
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    os.chdir(tmp_path.parent)
    for thing, name in made:
        for own in thing, pickle.loads(pickle.dumps(thing)):
            with pytest.raises(CyclecalcError, match="is an input"):
                own.save(tmp_path / name)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    "values",
    [
        pandas.DataFrame({"RC": [50], "ITF": [10.0]}).iloc[0],
        polars.DataFrame({"RC": [50]}).row(0, named=True),
        {"RC": np.array(50)},
        {"RC": pandas.Series([50])},
    ],
)
def test_a_row_of_a_data_frame_sets_values(values):
    result = cyclecalc.solve(cyclecalc.read_deck(TABLE_I).with_values(values))
    assert result["power_kj_per_kg"].tolist() == [printed("646.97")]


@pytest.mark.parametrize(
    "cases",
    [
        pandas.DataFrame,
        polars.DataFrame,
        polars.LazyFrame,
        dict,
        lambda own: [{"RC": 5}, {"RC": 10}],
    ],
)
def test_any_table_gives_cases(cases):
    result = cyclecalc.sweep(TABLE_I, cases=cases({"RC": [5, 10]}), model="1974", data_set=1)
    assert result["power_kj_per_kg"].tolist() == [printed("255.86"), printed("388.26")]


def test_the_index_of_a_pandas_frame_counts_as_columns():
    def swept(frame):
        return cyclecalc.sweep(TABLE_I, cases=frame, model=1974, data_set=1)

    frame = pandas.DataFrame({"RC": [5, 10], "ER": [0.9, 0.9]}, index=["low", "high"])
    assert swept(frame)["case"].tolist() == ["low", "high"]
    for index in "RC", ["ER", "RC"]:
        powers = swept(frame.set_index(index))["power_kj_per_kg"]
        assert powers.tolist() == [printed("255.86"), printed("388.26")]
    hours = pandas.date_range("2025-01-01", periods=2, freq="h", name="Time")
    assert swept(frame.set_index(hours))["case"][1] == "2025-01-01 01:00:00"
    assert list(swept(frame.set_axis([7, 3]))) == list(swept(frame.to_dict("list")))


def test_bounds_may_be_written_as_on_the_command_line():
    best = cyclecalc.optimize(SIMPLE, maximize="efficiency", over={"RC": "5:6"})
    assert best["rc"][0] == pytest.approx(6)


def test_samples_may_be_a_float_and_a_fresh_seed_is_recorded():
    def spread(seed):
        return cyclecalc.uncertainty(SIMPLE, {"ETAC": "normal(.88,.01)"}, samples=1e2, seed=seed)

    first, second = spread(None), spread(None)
    assert first["samples"].tolist() == [100]
    assert first["mean"] != second["mean"]
    assert_close(spread(first["seed"][0])["mean"], first["mean"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cyclecalc.solve(None), "neither a Deck nor the path"),
        (lambda: cyclecalc.solve(simple()), "Read it with parse_deck"),
        (lambda: cyclecalc.solve("missing.inp"), "missing.inp: error: cannot be read"),
        (lambda: cyclecalc.read_deck(io.StringIO()), "is not the path"),
        (lambda: cyclecalc.parse_deck(SIMPLE), "use read_deck"),
        (lambda: cyclecalc.read_deck(SIMPLE).with_values([1]), "not a mapping"),
        (lambda: cyclecalc.sweep(SIMPLE, "TTI=1:2:1"), "not a mapping"),
        (lambda: cyclecalc.sweep(SIMPLE, {"ER": [0]}, data_set=0), "data_set=0"),
        (lambda: cyclecalc.sweep(SIMPLE, {"ER": [0]}, data_set=1.5), "a whole number"),
        (lambda: cyclecalc.uncertainty(SIMPLE, {"ER": "normal(0,0)"}, seed="a"), "seed='a'"),
        (lambda: cyclecalc.transient(SIMPLE, float("nan")), "until=nan"),
        (lambda: cyclecalc.transient(SIMPLE, 1, tolerance=0.1), "from 1e-08 to 0.001"),
        (lambda: cyclecalc.transient(SIMPLE, 1, sheet="a"), "workbook as `schedule`"),
        (lambda: cyclecalc.plot(SIMPLE, "pie"), "Use 'ts', 'schematic'"),
        (lambda: cyclecalc.diff(SIMPLE, SIMPLE, rtol=-1), "rtol=-1"),
        (lambda: cyclecalc.diff(INPUTS, FORTRAN), "is a folder"),
        (lambda: cyclecalc.diff(SIMPLE, []), "is not the path"),
        (lambda: cyclecalc.diff(cyclecalc.solve(SIMPLE), SIMPLE), "Save it"),
        (lambda: cyclecalc.diff(SIMPLE, PRINTOUT.read_text()), "is text, and not a path"),
        (lambda: cyclecalc.solve(cyclecalc.convert(SIMPLE)), "Give its `deck`"),
        (lambda: cyclecalc.optimize(SIMPLE, maximize=["efficiency"]), "not the name of an output"),
        (lambda: cyclecalc.recover(SIMPLE), "is a deck already"),
    ],
)
def test_a_bad_argument_is_named(call, words):
    with pytest.raises(CyclecalcError, match=words):
        call()
