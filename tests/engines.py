"""Networks that several tests share, and the examples set up as pyCycle's cycles are."""

import csv
import importlib
import re

import numpy as np
import pytest
from support import INPUTS, ROOT

import cyclecalc

# pyCycle's fuel enters with no enthalpy of formation. For C12H23 that gives this heating value.
ZERO_ENTHALPY = 19280.0
# By component: the module of om-pycycle, and the map in it.
PYCYCLE_MAPS = {
    "compressor": ("axi5", "AXI5"),
    "turbine": ("lpt2269", "LPT2269"),
    "free": ("lpt2269", "LPT2269"),
    "fan": ("Fan_map", "FanMap"),
    "booster": ("LPC_map", "LPCMap"),
    "hpc": ("HPC_map", "HPCMap"),
    "hpt": ("HPT_map", "HPTMap"),
    "lpt": ("LPT_map", "LPTMap"),
}
AFTERBURNING = """ $INLET FLOW=100., MACH=1.4, ALT=30000., W=.005 $
 $COMPRESSOR NAME='fan', PR=3., ETA=.86 $
 $SPLITTER BPR=.8 $
 $COOLER T=700. $
 $COMPRESSOR PR=6., ETA=.86, SHAFT='high' $
 $BLEED SHARE=.08, TO='hpt', ENTRY=.5 $
 $BURNER T=3000., FUEL='METHANE','HYDROGEN', FSHARE=.8,.2 $
 $TURBINE NAME='hpt', ETA=.9, SHAFT='high' $
 $TURBINE ETA=.9 $
 $MIXER FROM='splitter_bypass', WITH='turbine', MACH=.3 $
 $BURNER NAME='reheat', T=3600., FUEL='HYDROGEN' $
 $NOZZLE SHAPE='CD' $
"""
# The throat holds the compressor on its design R-line, as in pyCycle's example.
PYCYCLE_AFTERBURNING = """ $ENGINE ICEC=1, ISCALE=0 $
 $INLET THRUST=11800. $
 $DUCT LOSS=.02 $
 $COMPRESSOR PR=13.5, ETA=.83 $
 $BLEED NAME='vanes', SHARE=.0789, TO='turbine', ENTRY=1. $
 $BLEED NAME='blades', SHARE=.0383, TO='turbine' $
 $BURNER T=2370., LOSS=.03, HVF=19280. $
 $TURBINE ETA=.86 $
 $BURNER NAME='ab', T=0., LOSS=.06, HVF=19280. $
 $NOZZLE SHAPE='CD', CV=.99 $
 $SHAFT RPM=8070. $
 $CONTROL VARY='nozzle.AREAFAC', HOLD='compressor.rline' $
"""
# By the column of pycycle_afterburning.csv, where ours has another name.
_AFTERBURNING_OUTPUTS = {
    "inlet_pressure_psia": "inlet.pressure_psia",
    "rpm": "compressor.rpm",
    "compressor_ratio": "compressor.pressure_ratio",
    "compressor_exit_r": "compressor.temperature_r",
    "burner_far": "burner.fuel_air_ratio",
    "turbine_ratio": "turbine.pressure_ratio",
}


def text_of(name):
    return (INPUTS / f"{name}.inp").read_text()


RAMJET = text_of("nnep_air_turbo_ramjet")
RAMJET_DESIGN = RAMJET[: RAMJET.index(" &D DRAW=F")]


def run(text, model=None, units="us", **values):
    deck = cyclecalc.parse_deck(text).with_values(values)
    return cyclecalc.solve(deck, model, units=units)


def points(*settings):
    return "".join(f" $POINT {setting} $\n" for setting in settings)


def figure(result, name, row=0):
    station, _, column = name.rpartition(".")
    return (result.stations[station] if station else result)[column][row]


def as_pycycle(name, folder=None):
    """With a folder, the installed pyCycle's maps are written there and used."""
    # The turboshaft's fuel, C2H4.0044, is 14.385% hydrogen by mass.
    fuel = f"FUEL='JET-A', HVF={ZERO_ENTHALPY}"
    if name == "turboshaft":
        fuel = "FUEL='JET-A','HYDROGEN', FSHARE=.993855,.006145, HVF=19478."
    text = " $ENGINE ICEC=1, ISCALE=0 $\n" + text_of(name).replace("FUEL='JET-A'", fuel)
    return on_pycycle_s_maps(text, folder) if folder else text


def afterburning_gaps(gas, folder):
    """By column, ours over pyCycle's less 1, at the design point and then at its ten others."""
    table = (ROOT / "golden_outputs" / "peers" / "pycycle_afterburning.csv").read_text()
    rows = [row for row in csv.DictReader(table.splitlines()) if row["gas"] == gas]
    settings = ("MACH={mach}, ALT={alt_ft}, AB.FAR={afterburner_far}".format(**row) for row in rows)
    result = run(on_pycycle_s_maps(PYCYCLE_AFTERBURNING, folder) + points(*list(settings)[1:]))
    assert list(result["status"]) == ["ok"] * 11
    return {
        name: figure(result, _AFTERBURNING_OUTPUTS.get(name, name), slice(None))
        / np.array([float(row[name]) for row in rows])
        - 1
        for name in (
            "air_flow_lb_per_s",
            "gross_thrust_lbf",
            "tsfc_lb_per_lbf_h",
            *_AFTERBURNING_OUTPUTS,
        )
    }


def on_pycycle_s_maps(text, folder):
    def with_map(group):
        component = group[2] or group[1].lower()
        path = folder / f"{component}.csv"
        path.write_text(_map_csv(*PYCYCLE_MAPS[component]))
        return f"{group[0]}MAP='{path}',\n"

    return re.sub(r"\$(COMPRESSOR|TURBINE) (?:NAME='(\w+)', )?", with_map, text)


def _map_csv(module, name):
    pytest.importorskip("pycycle")
    source = getattr(importlib.import_module(f"pycycle.maps.{module}"), name)
    defaults = source.defaults
    if hasattr(source, "RlineMap"):
        header, tables = "speed,rline,flow,pressure_ratio,efficiency", ("WcMap", "PRmap", "effMap")
        axes = ("NcMap", "RlineMap")
    else:
        header, tables = "speed,pressure_ratio,flow,efficiency", ("WpMap", "effMap")
        axes = ("NpMap", "PRmap")
    speeds, seconds = (getattr(source, axis) for axis in axes)
    design = tuple(defaults[axis] for axis in axes)
    angle = list(source.alphaMap).index(defaults["alphaMap"])
    rows = [f"{header},design"]
    # The design point joins the grid, which leaves a bilinear map as it was.
    for speed in np.union1d(speeds, design[0]):
        for second in np.union1d(seconds, design[1]):
            values = [
                np.interp(
                    speed,
                    speeds,
                    [np.interp(second, seconds, row) for row in getattr(source, table)[angle]],
                )
                for table in tables
            ]
            rows.append(
                ",".join(map(str, [speed, second, *values, int((speed, second) == design)]))
            )
    return "\n".join(rows)
