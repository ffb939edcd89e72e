"""Where the fuel's work potential goes in the multishaft cycle, with the first law beside it.

Each destruction is the dead state's temperature times the entropy that its component generates.
None is found by difference, so the account closes only if the cycle conserves energy.
"""

import math

import numpy as np

from cyclecalc.gas.environment import Environment
from cyclecalc.gas.stream import Stream
from cyclecalc.models.flowsheet import Account, Item, Step
from cyclecalc.models.glassman.cycle import Cycle
from cyclecalc.models.glassman.engine import Engine, station
from cyclecalc.models.glassman.flowsheet import flowsheet

_ROUND_OFF = 1e-6  # J/kg


def account(engine: Engine, cycle: Cycle) -> Account:
    return _Accountant(engine, cycle).account()


class _Accountant:
    def __init__(self, engine: Engine, cycle: Cycle) -> None:
        self.engine, self.cycle = engine, cycle
        self.sheet = flowsheet(engine, cycle)
        self.streams = self.sheet.streams
        self.dead = Environment(self.streams["ambient"])
        self.items: list[Item] = []
        self.compressed = self.coolant = self.streams["delivery"]
        self.burner_eta = {
            station("burner", turbine.position): float(turbine.burner.eta)
            for shaft in engine.shafts
            for turbine in shaft.turbines
            if turbine.burner
        }
        self.unburnt = self.fuel_entropy = 0.0

    def account(self) -> Account:
        engine, dead = self.engine, self.dead
        chemical = self._supply_fuel()
        air = self.streams["ambient"]
        self._add("input", "inlet air", "Inlet air", dead.exergy(air), dead.energy(air))
        power = self.cycle.power.item()
        self._add("output", "net power", "Net power", power, power)
        for step in self.sheet.steps:
            self._pass_through(step)
        shaft_power = self.cycle.shaft_power.item()
        loss = shaft_power / float(engine.conversion) - shaft_power
        converter = "propeller" if engine.flight else "generator"
        self._add("destroyed", converter, converter.title(), loss, loss)
        exhaust = self.streams[self.sheet.steps[-1].station]
        if engine.flight:
            self._fly(float(engine.flight.speed), float(exhaust.flow))
        self._add("lost", "unburnt fuel", "Unburnt fuel", self.unburnt, self.unburnt)
        cold = exhaust.at(air.T, air.p)
        self._add(
            "lost",
            "stack heat",
            "Stack",
            dead.exergy(exhaust) - dead.exergy(cold),
            dead.energy(exhaust),
        )
        self._add("lost", "stack dilution", "Stack", dead.exergy(cold), 0)
        order = ["input", "output", "destroyed", "lost", "internal"]
        items = sorted(self.items, key=lambda item: order.index(item.kind))
        return Account(
            items, dead.T, dead.p, dead.mixture, chemical, float(engine.fuel.heating_value)
        )

    def _fly(self, speed: float, jet_flow: float) -> None:
        """As seen from the still air, in which the fuel moves and the jet is left behind."""
        carried = self.cycle.fuel_flow.item() * speed**2 / 2
        self._add("input", "fuel's motion", "Fuel", carried, carried)
        wake = jet_flow * (self.cycle.jet_velocity.item() - speed) ** 2 / 2
        self._add("lost", "jet's motion", "Jet", wake, wake)
        by_gas = sum(
            (1 if step.kind == "turbine" else -1)
            * (self.streams[step.station].flow * self.cycle.work[step.station]).item()
            for step in self.sheet.steps
            if step.station in self.cycle.work
        )
        friction = by_gas - sum(self.sheet.outputs.values())
        self._add("destroyed", "bearings and gears", "Bearings and gears", friction, friction)

    def _add(self, kind: str, component: str, group: str, exergy: float, energy: float) -> None:
        exergy, energy = (0.0 if abs(value) < _ROUND_OFF else value for value in (exergy, energy))
        if exergy or energy:
            self.items.append(Item(kind, component, group, exergy, energy))  # type: ignore[arg-type]

    def _generate(self, component: str, group: str, entropy: float) -> None:
        self._add("destroyed", component, group, self.dead.T * entropy, 0)

    def _reject(self, component: str, group: str, heat: float, entropy: float) -> None:
        """Heat that leaves with its entropy. Chilling below ambient takes work potential in."""
        exergy = heat - self.dead.T * entropy
        if exergy < 0:
            self._add("input", component, "Heat and chilling", -exergy, -heat)
        else:
            self._add("lost", component, group, exergy, heat)

    def _cool(self, component: str, group: str, before: Stream, after: Stream) -> None:
        dead = self.dead
        heat, entropy = (
            dead.energy(before) - dead.energy(after),
            dead.entropy(before) - dead.entropy(after),
        )
        self._reject(component, group, heat, entropy)

    def _supply_fuel(self) -> float:
        """Enters the fuel's lines, and gives its chemical exergy per kilogram."""
        fuel, dead, flow = self.engine.fuel, self.dead, self.cycle.fuel_flow.item()

        def warmth(T: float) -> tuple[float, float]:
            """Enthalpy and entropy above ambient; none, if the deck gives no heat capacity."""
            if fuel.capacity is None:
                return 0.0, 0.0
            both = np.array([dead.T, T])
            return np.diff(fuel.capacity.h(both)).item(), np.diff(fuel.capacity.phi(both)).item()

        energy = dead.fuel_energy(fuel.heating_value) - warmth(float(fuel.reference_T))[0]
        chemical = energy - dead.T * dead.fuel_entropy()
        self._add("input", "fuel", "Fuel", flow * chemical, flow * energy)
        h, s = warmth(float(fuel.T))
        pressure_s = 0.0
        if compressor := fuel.compressor:
            R, supply = float(compressor.gas_constant), float(compressor.supply_ratio)
            stages = float(compressor.stages)
            pressure_s = -R * math.log(supply)
            exit_h, exit_s = warmth(self.cycle.fuel.T.item())
            squeezed = R * math.log(max(self.engine.ratio.item() / supply, 1))
            self._generate(
                "fuel compressor",
                "Fuel supply",
                flow * (stages * (exit_s - s) - squeezed),
            )
            cooled = flow * (stages - 1)
            self._reject(
                "fuel intercoolers", "Fuel supply", cooled * (exit_h - h), cooled * (exit_s - s)
            )
            self.fuel_entropy = exit_s - s - squeezed
        self.fuel_entropy += dead.fuel_entropy() + s + pressure_s
        self._add(
            "input",
            "fuel heat and pressure",
            "Fuel",
            flow * (h - dead.T * (s + pressure_s)),
            flow * h,
        )
        return chemical

    def _pass_through(self, step: Step) -> None:
        before, after = self.streams[step.inlet], self.streams[step.station]
        dead, name = self.dead, f"{step.kind} {step.label}"
        rise, added = dead.entropy(after) - dead.entropy(before), after.flow - before.flow
        match step.kind:
            case "compressor" | "turbine":
                self._generate(name, f"{step.kind.title()}s", rise)
            case "intercooler":
                cooled = before.at(after.T, before.p)
                self._generate(name, "Intercoolers", dead.entropy(after) - dead.entropy(cooled))
                self._cool(f"{name} heat", "Intercoolers", before, cooled)
            case "burner":
                self._generate(name, "Burners", rise - float(added) * self.fuel_entropy)
                released = float(added * self.engine.fuel.heating_value)
                self.unburnt += (1 - self.burner_eta[step.station]) * released
            case "bleed" if self.engine.coolant_cooler:
                leaked = self.streams["exhaust"].flow - self.streams["recuperator_hot"].flow
                hot = after.with_flow(-added - leaked)
                self.coolant = hot.at(self.engine.coolant_cooler.T, hot.p)
                self._cool("coolant cooler heat", "Coolant and leakage", hot, self.coolant)
            case "mix":
                source = self.coolant if step.shaft else self.compressed
                name = f"coolant mixing {step.label}" if step.shaft else "leakage mixing"
                self._generate(
                    name, "Coolant and leakage", rise - dead.entropy(source.with_flow(added))
                )
            case "recuperator_hot":
                cold, heated = self.streams["delivery"], self.streams["recuperator_cold"]
                self._generate(
                    "recuperator", "Recuperator", rise + dead.entropy(heated) - dead.entropy(cold)
                )
                gain = (
                    dead.exergy(heated) - dead.exergy(cold),
                    dead.energy(heated) - dead.energy(cold),
                )
                self._add("internal", "recuperator duty", "Recuperator", *gain)
            case "nozzle":
                self._generate("nozzle", "Jet", rise)
            case "duct":
                self._generate(step.station.replace("_", " "), "Ducts", rise)
