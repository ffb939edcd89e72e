"""Schedules, controls and limits. They join an engine's elements only once it is built."""

# Each group of a network deck, with the module and class that declare it. They act in this order.
REGISTRY = {
    "SCHEDULE": "schedule.Schedule",
    "CONTROL": "control.Regulator",
    "LIMIT": "limit.Limit",
    "GOVERNOR": "speed.SpeedGovernor",
}
