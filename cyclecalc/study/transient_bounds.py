"""What a user may ask of a transient. The command line reads these before it loads NumPy."""

DURATIONS = (1e-3, 1e6)  # s
ROW_STEPS = (1e-6, 1e6)  # s
TOLERANCES = (1e-8, 1e-3)
USUAL_TOLERANCE = 1e-5
