"""What a user is told about settings, schedules, controls and limits."""

import re

import pytest
from engines import points, run
from rigs import JET, STATIONARY

import cyclecalc

VANES = "CONTROL VARY='compressor.VANES', HOLD='exhaust_temperature', LOW=.7, HIGH=1."


def with_groups(deck, *groups):
    return deck + "".join(f" ${group} $\n" for group in groups)


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        (["POINT COMPRESSOR.PR=12."], "belongs to the design, which a built engine keeps"),
        (["POINT FAR=.01"], "Write BURNER.FAR"),
        (["POINT MAP='a.map'"], "MAP belongs in $COMPRESSOR or $TURBINE"),
        (["DUCT W=.01"], "belongs in $INLET or $POINT, not in $DUCT"),
        (["POINT W=.01, RH=.5"], "W or RH, not both"),
        (["POINT T=1300., FUELFLOW=.3"], "not T and FUELFLOW"),
        (["POINT SHAFT.SPEED=.9, LOAD.SPEED=.95"], "both set the speed of the shaft"),
        (["POINT BLEED.SHARE=.02"], "needs a $BLEED"),
        (["LIMIT OF='plant_power_mw', MAX=5."], "plant_power_kw or plant_power_hp"),
        (["POINT SHAFT.RPM=3000."], "gives no design RPM"),
        (["LIMIT OF='exhaust_temp', MAX=900."], "exhaust_temperature"),
        (
            ["LIMIT OF='plant_power', MAX=5000., OF='firing_temperature', MAX=1400."],
            "gives OF twice. Write a $LIMIT group for each",
        ),
        ([f"{VANES},\n VARY='load.SPEED'"], "gives VARY twice"),
        (["LIMITS OF='plant_power', MAX=5000."], "does not open a set. Write $LIMIT, then a blank"),
        ([VANES.replace("compressor.VANES", "control.LOW")], "that only a schedule moves"),
        (
            ["LIMIT OF='air_flow', MAX=30.", "CONTROL VARY='limit.MAX', HOLD='sfc'"],
            "only a schedule",
        ),
        (["LIMIT OF='plant_power'"], "needs MAX or MIN"),
        (["SCHEDULE SET='inlet.LOSS', BY='DT', AT=0.,1., VALUES=0."], "2 in AT but 1 in VALUES"),
        (["SCHEDULE SET='inlet.LOSS', BY='DT', AT=1.,0., VALUES=0.,.1"], "above the one before"),
        (["SCHEDULE SET='inlet.LOSS', BY='DT', AT=0.,1., VALUES=0.,2."], "impossible VALUES"),
        ([VANES.replace("LOW=.7", "LOW=1.1")], "LOW above HIGH"),
        ([VANES, VANES.replace("exhaust_temperature", "air_flow")], "both move the VANES"),
        ([VANES, "CONTROL VARY='load.SPEED', HOLD='exhaust_temperature'"], "both hold the exhaust"),
        ([f"{VANES},\n AT=900.", "LIMIT OF='exhaust_temperature', MAX=850."], "the other forbids"),
        (["CONTROL VARY='T', HOLD='plant_power'", "POINT THROTTLE=.5"], "both decide how hard"),
    ],
)
def test_a_fault_is_explained_at_its_line(groups, words):
    with pytest.raises(cyclecalc.DeckError, match=r"<deck>:\d+:\d+: error") as refusal:
        run(with_groups(STATIONARY, *groups))
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("groups", "reason"),
    [
        (
            ["CONTROL VARY='load.ETA', HOLD='inlet.pressure', AT=90."],
            "moving the ETA of the load does not change the pressure at inlet",
        ),
        (
            ["CONTROL VARY='compressor.VANES', HOLD='plant_power', AT=3000."],
            "conflicts with the throttle: while that sets the power",
        ),
        (
            [VANES, "CONTROL VARY='inlet.LOSS', HOLD='turbine.temperature'"],
            "cannot set the exhaust temperature apart from the temperature at turbine",
        ),
        (
            ["CONTROL VARY='inlet.LOSS', HOLD='air_flow', AT=25."],
            "the LOSS of the inlet can go no lower",
        ),
    ],
)
def test_a_control_that_cannot_have_its_way_says_why(groups, reason):
    result = run(with_groups(STATIONARY, *groups, "POINT POWER=5000."))
    assert list(result["status"]) == ["ok", "unbalanced"]
    assert reason in result["reason"][1]


def test_running_harder_than_the_design_gets_a_warning_unless_a_limit_allows_it():
    firing, speed = run(JET + points("T=1550.")).warnings
    assert "fires above its design temperature" in firing
    assert "over its design speed" in speed
    limits = "LIMIT OF='firing_temperature', MAX=1600.", "LIMIT OF='shaft.speed', MAX=1.2"
    assert not run(with_groups(JET, *limits, "POINT T=1550.")).warnings


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        (["LIMIT OF='POWER', MAX=6000.", "POINT DT=1."], "power is plant_power"),
        (["LIMIT OF='shaft.speed', MAX=102.", "POINT DT=1."], "over 12 times the speed"),
        ([f"{VANES},\n AT=570.", "POINT DT=1."], "not C or F"),
        (["SCHEDULE SET='inlet.LOSS', BY='TS0', AT=-5.,5., VALUES=.1,0.", "POINT"], "not C or F"),
        (["LIMIT OF='plant_power', MAX=5000."], "acts only off design"),
        (["POINT TURBINE.ETAFAC=1.2"], "would lift its efficiency above 1"),
        (["POINT COMPRESSOR.VANES=1.1"], "past fully open"),
        (["POINT BURNER.HFUEL=2E7"], "Check its units"),
    ],
)
def test_a_likely_slip_gets_one_warning(groups, words):
    (warning,) = run(with_groups(STATIONARY, *groups)).warnings
    assert words in warning


def test_a_failure_names_the_limit_that_led_to_it():
    result = run(with_groups(STATIONARY, "LIMIT OF='firing_temperature', MAX=680.", "POINT"))
    assert result["reason"][1].endswith("firing temperature is brought to the MAX of the limit")


def test_a_percentage_is_not_taken_for_a_share():
    result = run(JET + points("THROTTLE=80.", "SPEED=95.", "SPEED=.95"))
    assert list(result["status"]) == ["ok", "invalid", "invalid", "ok"]
    assert "percentage" in result["reason"][1]


def test_what_has_no_effect_gets_a_warning():
    timed = "SCHEDULE SET='FUELFLOW', BY='TIME', AT=0.,1., VALUES=.3,.4"
    result = run(with_groups(STATIONARY, VANES, timed, "POINT COMPRESSOR.VANES=.9"))
    assert result["compressor_vanes"][1] == 0.9
    assert "the control rests where a point sets the VANES" in "".join(result.warnings)
    assert "no effect on a steady point" in "".join(result.warnings)


def test_a_written_deck_keeps_its_governors(cli):
    deck = with_groups(
        STATIONARY,
        f"{VANES},\n AT=860.",
        "SCHEDULE SET='inlet.LOSS', BY='TS0', AT=260.,300., VALUES=.02,.01",
        "LIMIT OF='plant_power', MAX=6000.",
        "POINT TS0=270., THROTTLE=.9, CONTROL.AT=850.",
    )
    goal = "--free", "POINT.COMPRESSOR.ETAFAC=.98:1", "--target", "efficiency=.311"
    cli("calibrate", "-", "--data-set", 2, *goal, "--write-deck", "new.inp", stdin=deck)
    row = cli("new.inp", "--format", "csv").rows[1]
    names = "efficiency", "plant_power_kw", "exhaust_temperature_k", "inlet_loss"
    assert [float(row[name]) for name in names] == pytest.approx([0.311, 5400, 850, 0.0175], 1e-6)


def test_a_narrow_table_keeps_the_setting_that_moves(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    deck = with_groups(STATIONARY, VANES)
    assert (
        "Vanes" in cli("sweep", "-", "--vary", "THROTTLE=.8,1", "--format", "table", stdin=deck).out
    )


@pytest.mark.parametrize(
    ("deck", "words"),
    [
        (
            f"{JET} $SCHEDULE SET='inlet.LOSS', BY='MACH', AT=0., VALUES=.05, AT=1., VALUES=.01 $",
            "gives AT(1) twice, and only the last counts. Give all of AT in one list",
        ),
        (JET.replace("$NOZZLE", "$NOZZLE NAME='a', NAME='b'"), "this $NOZZLE gives NAME twice"),
    ],
    ids=["pairs in a schedule", "a component's link"],
)
def test_what_a_group_gives_twice_gets_a_warning(deck, words):
    (warning,) = run(deck + points("")).warnings
    assert words in warning


@pytest.mark.parametrize("quotes", ["\u2018\u2019", "\u201c\u201d", "\u201e\u201c"])
def test_quotes_may_be_those_of_a_word_processor(quotes):
    deck = with_groups(JET, "LIMIT OF='net_thrust', MAX=12000.", "POINT")
    result = run(re.sub(r"'(\w+)'", rf"{quotes[0]}\1{quotes[1]}", deck), units="si")
    assert result["net_thrust_n"][1] == pytest.approx(12000)


def test_a_bound_that_lands_on_the_wrong_limit_is_warned_of():
    limits = "LIMIT OF='surge_margin', MIN=5.", "LIMIT OF='plant_power', MAX=90000."
    deck = cyclecalc.parse_deck(with_groups(STATIONARY, *limits))

    def warned(name):
        return "use LIMIT_2.MAX" in "".join(cyclecalc.solve(deck.with_values({name: 80})).warnings)

    assert [*map(warned, ["LIMIT.MAX", "LIMIT.MIN", "LIMIT_2.MAX"])] == [True, False, False]
