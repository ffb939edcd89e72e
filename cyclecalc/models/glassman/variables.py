"""The variables of an $INPUT deck. Glassman (1974), "General input"."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

from cyclecalc.core.units import (
    LENGTH,
    MASS_FLOW,
    NUMBER,
    SPEED,
    TEMPERATURE,
    Quantity,
)
from cyclecalc.deck.fuels import CP_TERMS, SET_FORMULA, SET_FSHARE, SET_FUEL, SET_IVOL
from cyclecalc.deck.units import DECK_PRESSURE, HEATING_VALUE, IU
from cyclecalc.deck.variables import (
    ALWAYS,
    EFFICIENCY,
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    SWITCH,
    Index,
    Range,
    Use,
    Variable,
    VariableTable,
    element,
)
from cyclecalc.engine.point_variables import POINT, PREFIX, SHARED_WITH_1974
from cyclecalc.models.ratio import overall_ratio

Values = Mapping[str, float]
_Value = TypeVar("_Value")

BY_SHAFT, BY_MACHINE = (5,), (5, 5)
_BLEED = Range(0, 1, high_open=True)
FUEL_COMPRESSED = 10  # ITF from here on


_SHAFT_NUMBERS: list[Index] = [(j,) for j in range(1, 6)]
_ON_SHAFT: dict[int, list[Index]] = {j: [(i, j) for i in range(1, 6)] for j in range(1, 6)}


def shafts(values: Values) -> list[Index]:
    return _SHAFT_NUMBERS[: int(values.get("NSHAFT", 0))]


def _machines(count: str, values: Values) -> list[Index]:
    machines = []
    for (j,) in shafts(values):
        machines += _ON_SHAFT[j][: int(values.get(element(count, j), 0))]
    return machines


def compressors(values: Values) -> list[Index]:
    return _machines("NCOMP", values)


def turbines(values: Values) -> list[Index]:
    return _machines("NTURB", values)


def intercoolers(values: Values) -> list[Index]:
    return [index for index in compressors(values) if values.get(element("ICOOL", *index))]


def burners(values: Values) -> list[Index]:
    return [index for index in turbines(values) if values.get(element("IBURN", *index))]


def _when(holds: Callable[[Values], object], condition: str) -> Use:
    return Use(
        lambda values: [()] if holds(values) else [],
        f"when {condition}",
        f"it is needed when {condition}",
    )


_SHAFT = Use(shafts, "for shafts 1 to NSHAFT", "NSHAFT includes shaft {0}")
_COMPRESSOR = Use(
    compressors, "for the NCOMP(J) compressors of each shaft", "shaft {1} has a compressor {0}"
)
_TURBINE = Use(turbines, "for the NTURB(J) turbines of each shaft", "shaft {1} has a turbine {0}")
_INTERCOOLER = Use(
    intercoolers, "where a compressor has ICOOL(I,J)=1", "ICOOL({0},{1})=1 asks for an intercooler"
)
_BURNER = Use(burners, "where a turbine has IBURN(I,J)=1", "IBURN({0},{1})=1 asks for a burner")
_BURNER_OR_FIRST = Use(
    lambda values: dict.fromkeys([(1, 1), *burners(values)]),
    _BURNER.scope,
    "turbine {0} of shaft {1} needs its inlet temperature",
)
_SET_COOLER = _INTERCOOLER._replace(
    elements=lambda values: [] if "EINT" in values else intercoolers(values),
    scope=f"{_INTERCOOLER.scope}, unless EINT is given",
)
_ON_THE_GROUND = _when(lambda values: "ALT" not in values, "ALT is not given")
_HEATED_FUEL = _when(lambda values: values.get("ITF"), "ITF is above 0")
_COMPRESSED_FUEL = _when(
    lambda values: values.get("ITF", 0) >= FUEL_COMPRESSED, "ITF is 10 or more"
)


def _switch(name: str, meaning: str, preset: int = 0) -> Variable:
    return Variable(name, meaning, SWITCH, preset, whole=True)


def _each(
    name: str, meaning: str, switch: str, use: Use, quantity: Quantity = NUMBER
) -> tuple[Variable, Variable]:
    """An array of efficiencies, recoveries or temperatures, after its "same for all" switch."""
    allowed = EFFICIENCY if quantity is NUMBER else POSITIVE
    return (
        _switch(switch, f"Source of {name}: 0 uses {name}(1,1) everywhere, 1 reads each element"),
        Variable(
            name, meaning, allowed, None, quantity, shape=BY_MACHINE, use=use, shared_unless=switch
        ),
    )


_RUN = (
    IU,
    Variable("RCMIN", "First overall pressure ratio", POSITIVE),
    Variable("RCMAX", "Last overall pressure ratio", POSITIVE),
    Variable("RCDEL", "Step between ratios; not needed when RCMIN equals RCMAX", optional=True),
    _switch("KPOLY", "Meaning of ETAC and ETAT: 0 isentropic, 1 polytropic", 1),
    _switch("KOUT", "Printout: 0 one line for each ratio, 1 a station table for each"),
    Variable(
        "TTOL",
        "Tolerance of model 1974's iterations; in deg R whatever IU says",
        NOT_NEGATIVE,
        0.1,
    ),
)
_flight = partial(Variable, optional=True)
_FLIGHT = (
    _flight(
        "ALT",
        "Altitude in the standard atmosphere; it sets TS0 and PS0",
        Range(-5000),
        quantity=LENGTH,
    ),
    _flight("VFLT", "Flight speed", NOT_NEGATIVE, 0, SPEED),
    _flight("CNOZ", "Nozzle velocity coefficient", EFFICIENCY, 1),
    _flight(
        "IJET",
        "Nozzle pressure ratio: 0 uses 1/RSTEX, 1 the inlet's ram ratio, 2 the ratio that "
        "gives the most net power",
        Range(0, 2),
        0,
        whole=True,
    ),
    _flight("ETAMC", "Mechanical efficiency of the compressors", EFFICIENCY, 1),
    _flight("ETAMT", "Mechanical efficiency of the turbines", EFFICIENCY, 1),
    _flight(
        "EINT",
        "Intercooler effectiveness, with the engine's inlet temperature as the coldest "
        "possible; in place of TINT",
        FRACTION,
    ),
    _flight(
        "IMATCH",
        "Stage matching: 1 takes ETAC and ETAT as the overall efficiencies of all the "
        "stages together",
        SWITCH,
        0,
        whole=True,
    ),
    _flight(
        "ISPLIT",
        "Where to intercool and reheat: 0 at the deck's splits, 1 for the most power, 2 "
        "for the least fuel consumption",
        Range(0, 2),
        0,
        whole=True,
    ),
)
FLIGHT_PRESETS = {
    variable.name: variable.preset for variable in _FLIGHT if variable.preset is not None
}


def is_flight(values: Mapping[str, object]) -> bool:
    return any(variable.name in values for variable in _FLIGHT)


_AMBIENT = (
    Variable("TS0", "Ambient temperature", POSITIVE, 518.7, TEMPERATURE, use=_ON_THE_GROUND),
    Variable("PS0", "Ambient pressure", POSITIVE, 14.696, DECK_PRESSURE, use=_ON_THE_GROUND),
    Variable("W", "Humidity: mass of water per unit of dry air", FRACTION, 0),
    Variable(
        "WAIR",
        "Flow of dry inlet air; not in the 1974 program. It adds plant-size columns",
        POSITIVE,
        quantity=MASS_FLOW,
        optional=True,
    ),
    Variable("R10", "Inlet total-pressure recovery", EFFICIENCY, 1),
)
_SHAFTS = (
    Variable(
        "NSHAFT", "Number of shafts; shaft 1 is at the highest pressure", Range(1, 5), 1, whole=True
    ),
    Variable(
        "NCOMP",
        "Number of compressors on the shaft; 0 makes a free power turbine",
        Range(0, 5),
        1,
        whole=True,
        shape=BY_SHAFT,
        use=_SHAFT,
    ),
    Variable(
        "NTURB",
        "Number of turbines on the shaft",
        Range(1, 5),
        1,
        whole=True,
        shape=BY_SHAFT,
        use=_SHAFT,
    ),
    Variable(
        "RCSHSP",
        "Shaft's share of compression: its ratio is RC**RCSHSP, and the shares sum to 1",
        NOT_NEGATIVE,
        1,
        shape=BY_SHAFT,
        use=Use(
            lambda values: [j for j in shafts(values) if values.get(element("NCOMP", *j))],
            "for shafts that have compressors",
            "shaft {0} has compressors",
        ),
    ),
    Variable(
        "POWFAC",
        "Shaft's turbine power over its compressor power; the surplus is output",
        POSITIVE,
        1,
        shape=BY_SHAFT,
        preset_rest=1,
        use=Use(lambda values: shafts(values)[:-1], "for shafts 1 to NSHAFT-1"),
    ),
    Variable("ETAETA", "Efficiency of the generator, gearbox or propeller", EFFICIENCY, 1),
)
_COMPRESSORS = (
    Variable(
        "RCCOSP",
        "Compressor's share of its shaft's compression: an exponent, summing to 1 on each shaft",
        NOT_NEGATIVE,
        1,
        shape=BY_MACHINE,
        use=_COMPRESSOR,
    ),
    *_each("ETAC", "Compressor efficiency", "IETAC", _COMPRESSOR),
    Variable(
        "ICOOL",
        "Intercooler ahead of the compressor: 0 no, 1 yes",
        SWITCH,
        0,
        whole=True,
        shape=BY_MACHINE,
        preset_rest=0,
        use=_COMPRESSOR,
    ),
    *_each("TINT", "Intercooler exit temperature", "ITINT", _SET_COOLER, TEMPERATURE),
    *_each("RINT", "Intercooler total-pressure recovery", "IRINT", _INTERCOOLER),
)
_TURBINES = (
    Variable(
        "TSPLIT",
        "Turbine's share of its shaft's power; on the last shaft, the exponent of that "
        "shaft's expansion ratio. The shares sum to 1 on each shaft",
        NOT_NEGATIVE,
        1,
        shape=BY_MACHINE,
        use=_TURBINE,
    ),
    *_each("ETAT", "Turbine efficiency", "IETAT", _TURBINE),
    Variable(
        "IBURN",
        "Burner ahead of the turbine: 0 no, 1 yes",
        SWITCH,
        1,
        whole=True,
        shape=BY_MACHINE,
        preset_rest=0,
        use=_TURBINE,
    ),
    *_each("TTI", "Burner exit temperature", "ITTI", _BURNER_OR_FIRST, TEMPERATURE),
    *_each("ETAB", "Burner efficiency", "IETAB", _BURNER),
    *_each("RBURN", "Burner total-pressure recovery", "IRBURN", _BURNER),
    Variable(
        "WCAOWA",
        "Turbine coolant flow, as a fraction of the inlet flow; it rejoins after the turbine",
        _BLEED,
        0,
        shape=BY_MACHINE,
        preset_rest=0,
        use=_TURBINE,
    ),
    _switch(
        "ITCOOL", "Coolant temperature: 0 uses the last compressor's exit temperature, 1 uses TCOOL"
    ),
    Variable(
        "TCOOL",
        "Coolant temperature",
        POSITIVE,
        quantity=TEMPERATURE,
        use=_when(lambda values: values.get("ITCOOL"), "ITCOOL=1"),
    ),
)
_EXHAUST = (
    Variable("ER", "Recuperator effectiveness; 0 for none", FRACTION, 0),
    Variable("R32", "Recuperator cold-side total-pressure recovery", EFFICIENCY, 1),
    Variable("R76", "Recuperator hot-side total-pressure recovery", EFFICIENCY, 1),
    Variable("WLAOWA", "Recuperator leakage flow, as a fraction of the inlet flow", _BLEED, 0),
    Variable("R65", "Exhaust diffuser total-pressure recovery", EFFICIENCY, 1),
    Variable(
        "RSTEX",
        "Static over total pressure at the exit",
        EFFICIENCY,
        1,
        use=_when(lambda values: not values.get("IJET"), "IJET=0"),
    ),
)
# The shares of the fuel's mass that are neither carbon nor hydrogen, by their symbols.
OTHER_ELEMENTS = {"O": "FUELO", "N": "FUELN", "AR": "FUELAR"}


def _unnamed(use: Use, or_formula: bool = False) -> Use:
    """Of a property that a named fuel brings with it, and perhaps a formula too."""
    scope = f"{use.scope}, if" if use.scope else "when"
    given = ("FUEL(1)", "FORMULA(1)") if or_formula else ("FUEL(1)",)
    return Use(
        lambda values: [] if any(key in values for key in given) else use.elements(values),
        f"{scope} no FUEL or FORMULA gives that property",
        use.need,
    )


_DESCRIBED = _unnamed(ALWAYS, or_formula=True)
_FUEL = (
    replace(SET_FUEL, meaning=f"{SET_FUEL.meaning}; it sets HVF, TR, HOC, MWF and the cp"),
    SET_FSHARE,
    SET_IVOL,
    replace(SET_FORMULA, meaning=f"{SET_FORMULA.meaning}. It sets TR, HOC and MWF"),
    Variable(
        "HVF",
        "Lower heating value of the fuel at TR",
        POSITIVE,
        18640,
        HEATING_VALUE,
        use=_unnamed(ALWAYS),
    ),
    Variable("TR", "Reference temperature of HVF", POSITIVE, 760, TEMPERATURE, use=_DESCRIBED),
    Variable(
        "HOC",
        "Mass of hydrogen per unit of carbon in the fuel",
        NOT_NEGATIVE,
        0.16786,
        use=_DESCRIBED,
    ),
    *(
        Variable(
            name,
            f"Share of the fuel's mass that is {noun}",
            FRACTION,
            use=_DESCRIBED,
            optional=True,
        )
        for name, noun in zip(OTHER_ELEMENTS.values(), ("oxygen", "nitrogen", "argon"), strict=True)
    ),
    Variable(
        "ITF",
        "Fuel supply: 0 at TR, 1 at TF, 10 compressed from TFIN; 11 to 19 add 1 to 9 intercoolers",
        Range(0, 99, gap=(1, FUEL_COMPRESSED)),
        0,
        whole=True,
    ),
    Variable(
        "TF",
        "Temperature of the fuel entering the burners",
        POSITIVE,
        quantity=TEMPERATURE,
        use=_when(lambda values: values.get("ITF") == 1, "ITF=1"),
    ),
    Variable(
        "AF",
        "Constant term of the fuel's cp: AF + BF*T + CF*T**2",
        quantity=CP_TERMS[0],
        use=_unnamed(_HEATED_FUEL),
    ),
    Variable(
        "BF", "Linear term of the fuel's cp", quantity=CP_TERMS[1], use=_unnamed(_HEATED_FUEL)
    ),
    Variable(
        "CF", "Square term of the fuel's cp", quantity=CP_TERMS[2], use=_unnamed(_HEATED_FUEL)
    ),
    Variable(
        "TFIN",
        "Fuel compressor inlet temperature",
        POSITIVE,
        quantity=TEMPERATURE,
        use=_COMPRESSED_FUEL,
    ),
    Variable("PRFIN", "Fuel supply pressure over ambient", POSITIVE, 1, use=_COMPRESSED_FUEL),
    Variable("ETACF", "Fuel compressor polytropic efficiency", EFFICIENCY, use=_COMPRESSED_FUEL),
    Variable(
        "MWF",
        "Molecular weight of the fuel",
        POSITIVE,
        use=_unnamed(_COMPRESSED_FUEL, or_formula=True),
    ),
)

# The variables of an operating point, by key. One that the design has too takes a prefix.
POINT_KEYS = {PREFIX + name if name in SHARED_WITH_1974 else name: name for name in POINT}
_OFF_DESIGN = tuple(replace(POINT[name], name=key) for key, name in POINT_KEYS.items())


def split_point(inputs: Mapping[str, _Value]) -> tuple[dict[str, _Value], dict[str, _Value]]:
    """A set's design values by key, and its point's by their names in a $POINT."""
    design = {key: value for key, value in inputs.items() if key not in POINT_KEYS}
    return design, {name: inputs[key] for key, name in POINT_KEYS.items() if key in inputs}


def _whereabouts(name: str) -> str:
    """What to say of a name from other programs, or of one for a part of a built engine."""
    if name in ("TIT", "TET", "T4"):  # the nearest spelling is TINT, the intercooler's
        return "is not a deck variable. The turbine inlet temperature is TTI."
    if not name.startswith(PREFIX):
        return ""
    return (
        f"is no variable of this deck's points, which take {', '.join(POINT_KEYS)}. "
        "To change a part of the built engine, first make it a network with `cyclecalc convert`."
    )


RATIOS = overall_ratio(set_by=("RCMIN", "RCMAX"), step="RCDEL")
TABLE = VariableTable(
    {
        "The run": _RUN,
        "Flight (NACA TN 1497)": _FLIGHT,
        "Ambient air": _AMBIENT,
        "Shafts": _SHAFTS,
        "Compressors and intercoolers": _COMPRESSORS,
        "Turbines and burners": _TURBINES,
        "Recuperator and exhaust": _EXHAUST,
        "Fuel": _FUEL,
        "Off design": _OFF_DESIGN,
    },
    series=RATIOS,
    aliases={PREFIX + key: key for key in POINT_KEYS if key in POINT},
    whereabouts=_whereabouts,
    misreadings={"TSO": "TS0", "PSO": "PS0", "R1O": "R10", "RSHSP": "RCSHSP"},
)
