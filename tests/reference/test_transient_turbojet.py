"""A turbojet's step of fuel, against pyCycle's surplus power integrated in time.

That reference is another program's calculation, and not a measurement.
"""

import numpy as np
from engines import on_pycycle_s_maps, points
from support import ROOT, assert_close, read_csv
from transients import in_time, jump

TURBOJET = """ $ENGINE ICEC=1, ISCALE=0 $
 $INLET THRUST=11800. $
 $COMPRESSOR PR=13.5, ETA=.83 $
 $BURNER T=2370., LOSS=.03, HVF=19280. $
 $TURBINE ETA=.86 $
 $NOZZLE SHAPE='CD', CV=.99 $
 $SHAFT RPM=8070., INERTIA=10. $
"""
# By the reference's column: ours, and the share by which they may differ.
COMPARED = {
    "speed_rpm": ("shaft.rpm", 2e-4),
    "thrust_lbf": ("net_thrust_lbf", 6e-4),
    "air_lb_per_s": ("air_flow_lb_per_s", 6e-4),
    "t4_r": ("firing_temperature_r", 2e-4),
    "compressor_pr": ("compressor.pressure_ratio", 5e-4),
}


def test_a_turbojet_accelerates_as_pycycle_s_does(tmp_path):
    theirs = read_csv(ROOT / "golden_outputs" / "peers" / "pycycle_transient.csv")
    deck = on_pycycle_s_maps(TURBOJET, tmp_path) + jump("FUELFLOW", 2.6) + points("FUELFLOW=1.8")
    run = in_time(deck, 1, 0.025, "--units", "us")
    rows = np.array([round(row["time_s"] / 0.025) for row in theirs])
    for name, (ours, share) in COMPARED.items():
        assert_close(run[ours][rows], [row[name] for row in theirs], rtol=share)
