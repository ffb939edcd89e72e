"""Where an engine's work potential goes, with the first law beside it.

Each destruction is the dead state's temperature times the entropy that its process generates.
None is found by difference, so the account closes only if the engine conserves energy.
Motion is as seen from the still air, in which the fuel moves and the jets are left behind.
"""

import numpy as np

from cyclecalc.core.errors import CyclecalcError
from cyclecalc.engine.account import Account, Fuel, Ledger
from cyclecalc.engine.solved import Process, Role, SolvedEngine, Supply
from cyclecalc.gas.environment import Environment
from cyclecalc.gas.stream import Stream

_PAST_IDEAL = 5.0  # J/(kg K) of water, which is 1% of its vapour's pressure
_GROUPS = {
    Role.INLET: "Ducts",
    Role.DUCT: "Ducts",
    Role.SPLITTER: "Ducts",
    Role.EXHAUST: "Ducts",
    Role.COMPRESSOR: "Compressors",
    Role.TURBINE: "Turbines",
    Role.BURNER: "Burners",
    Role.HEATER: "Heaters",
    Role.COOLER: "Coolers",
    Role.INJECTOR: "Water injection",
    Role.PUMP: "Pumps",
    Role.COLD_SIDE: "Heat exchangers",
    Role.HOT_SIDE: "Heat exchangers",
    Role.MIXER: "Mixers",
    Role.BLEED: "Coolant and bleeds",
    Role.RETURN: "Coolant and bleeds",
    Role.NOZZLE: "Nozzles",
    Role.LOAD: "Loads",
    Role.DRIVE: "Motors",
}
_GROUPS_BY_NOUN = {"condenser": "Condensers", "evaporative cooler": "Evaporative coolers"}
_CONVERTERS = (Role.LOAD, Role.DRIVE, Role.PUMP)  # their friction has a line of its own
_UNCHANGING = (Role.SOURCE, Role.SINK, Role.CLOSURE)


def exergy_account(engine: SolvedEngine) -> Account:
    """Of the engine's first point, which must have a solution."""
    if engine.why_no_account:
        raise CyclecalcError(engine.why_no_account)
    with np.errstate(all="ignore"):
        return _Accountant(engine.single()).account()


class _Accountant:
    def __init__(self, engine: SolvedEngine) -> None:
        self.engine, self.streams = engine, engine.streams
        self.dead, self.speed = Environment(engine.ambient), float(engine.flight_speed)
        self.supplies = [
            (process, supply)
            for process in engine.processes
            for supply in process.supplies
            if supply.flow
        ]
        self.circuits = engine.circuits()
        sprayed = {process.inlets[1] for process in engine.having(Role.INJECTOR)}
        taken_in = [name for name in engine.taken_in() if not self.circuits[name]]
        self.air = [self.streams[name] for name in taken_in if name not in sprayed]
        self.air_flow = sum(float(air.flow) for air in self.air)
        self.carried_flow = sum(float(supply.flow) for _, supply in self.supplies)
        self.ledger = Ledger(engine.terms)

    def account(self) -> Account:
        engine, dead = self.engine, self.dead
        fuel = self._supply_fuels()
        self._supply_oxidants()
        for air in self.air:
            self.ledger.add("input", "inlet air", "Inlet air", dead.exergy(air), dead.energy(air))
        for process in engine.processes:
            if process.outlets and process.role not in _UNCHANGING:
                self._pass_through(process)
        self._do_work()
        self._give_off()
        self._count_water()
        for sink in engine.having(Role.SINK):
            self._end_circuit(sink)
        return Account(
            self.ledger.items(engine.is_per_unit_air),
            dead.T,
            dead.p,
            dead.mixture,
            fuel,
            air_flow=None if engine.is_per_unit_air else self.air_flow,
            has_idle_jets=not self.speed and any(own.thrust for own in engine.having(Role.NOZZLE)),
        )

    def _generate(self, component: str, group: str, entropy: float) -> None:
        self.ledger.add("destroyed", component, group, self.dead.T * entropy, 0)

    def _reject(
        self, component: str, group: str, heat: float, entropy: float, flow: float = 1.0
    ) -> None:
        """Heat that leaves with its entropy. Chilling below ambient takes work potential in."""
        exergy = heat - self.dead.T * entropy
        if exergy < 0:
            self.ledger.add("input", component, "Heat and chilling", -flow * exergy, -flow * heat)
        else:
            self.ledger.add("lost", component, group, flow * exergy, flow * heat)

    def _carry_off(self, component: str, group: str, exergy: float, energy: float) -> None:
        """What leaves for the surroundings. If it is colder than they are, that is a supply."""
        self.ledger.add("input", component, "Heat and chilling", max(-exergy, 0), 0)
        self.ledger.add("lost", component, group, max(exergy, 0), energy)

    def _supply_fuels(self) -> Fuel | None:
        dead = self.dead
        fuels = [pair for pair in self.supplies if dead.is_fuel(pair[1].reactant)]
        kinds = {float(supply.heating_value) for _, supply in fuels}
        flow = exergy = heat = 0.0
        for process, supply in fuels:
            energy = dead.reactant_energy(supply.reactant)
            energy += float(supply.unreleased - supply.sensible_enthalpy)
            chemical = energy - dead.T * self._fuel_entropy(supply, dead.p)
            name = "fuel" if len(kinds) == 1 else f"{process.title} fuel"
            own = float(supply.flow)
            self.ledger.add("input", name, "Fuel", own * chemical, own * energy)
            flow, exergy = flow + own, exergy + own * chemical
            heat += own * float(supply.heating_value)
        for process, supply in fuels:
            self._prepare_fuel(process, supply)
        return Fuel(exergy / flow, heat / flow) if flow and heat else None

    def _prepare_fuel(self, process: Process, supply: Supply) -> None:
        """The heat and pressure that a fuel comes with, and its way through any compressor."""
        dead, flow = self.dead, float(supply.flow)
        h = float(supply.sensible_enthalpy)
        s = self._entropy_of(process, supply) - self._fuel_entropy(supply, dead.p)
        if supply.compression:
            h, inlet_s, heat, rejected = map(float, supply.compression)
            self._generate("fuel compressor", "Fuel supply", flow * (s + rejected - inlet_s))
            self._reject("fuel intercoolers", "Fuel supply", heat, rejected, flow)
            s = inlet_s
        self.ledger.add(
            "input", "fuel heat and pressure", "Fuel", flow * (h - dead.T * s), flow * h
        )

    def _supply_oxidants(self) -> None:
        for process, supply in self.supplies:
            if not self.dead.is_fuel(supply.reactant):
                flow, energy = float(supply.flow), self.dead.reactant_energy(supply.reactant)
                energy += float(supply.unreleased)
                exergy = energy - self.dead.T * self._entropy_of(process, supply)
                self.ledger.add("input", "oxidant", "Oxidant", flow * exergy, flow * energy)

    def _entropy_of(self, process: Process, supply: Supply) -> float:
        """Of a kilogram as it enters its burner."""
        dead, outlet = self.dead, self.streams[process.outlets[0]]
        if not dead.is_fuel(supply.reactant):
            return dead.oxidant_entropy(supply.reactant, float(outlet.p))
        # Where fuel is much of the flow, its pressure cannot be left out.
        is_pumped = len(process.supplies) > 1 or dead.is_rich(outlet.gas)
        p = float(outlet.p) if is_pumped and not supply.compression else dead.p
        return self._fuel_entropy(supply, p) + float(supply.sensible_entropy)

    def _fuel_entropy(self, supply: Supply, p: float) -> float:
        known = float(supply.standard_entropy), float(supply.gas_constant)
        return self.dead.fuel_entropy(supply.reactant, p, *known)

    def _entropy_rise(self, process: Process) -> float:
        out, into = (
            sum(self.dead.entropy(self.streams[name]) for name in names)
            for names in (process.outlets, process.inlets)
        )
        carried = (
            float(own.flow) * self._entropy_of(process, own) for own in process.supplies if own.flow
        )
        return out - into - sum(carried)

    def _pass_through(self, process: Process) -> None:
        if process.partner:
            self._exchange(process)
        elif process.role is Role.COOLER:
            self._cool(process)
        elif process.role is Role.INJECTOR:
            self._wet(process)
        elif process.role is Role.HEATER:
            self._heat(process)
        else:
            self._generate(self._words(process), self._summed(process), self._entropy_rise(process))

    def _summed(self, process: Process) -> str:
        """A steam turbine is not summed with a gas turbine."""
        is_machine = process.role in (Role.COMPRESSOR, Role.TURBINE)
        circuits = {own.circuit for own in self.engine.having(process.role)}
        if is_machine and process.circuit and len(circuits) > 1:
            fluid = self.engine.fluid_in(process.circuit).replace("water", "steam")
            return f"{fluid} {_group(process)}".capitalize()
        return _group(process)

    def _words(self, process: Process) -> str:
        """Side streams that join an element have its name, but a line of their own."""
        if process.role is not Role.RETURN or process.label:
            return process.title
        host = self.engine.host(process)
        return f"{host.title} coolant" if host.role is Role.TURBINE else f"bleed into {host.title}"

    def _entropy_of_heat(self, process: Process) -> float:
        """The heat passes at the inlet's pressure, and the loss of pressure follows."""
        dead, before = self.dead, self.streams[process.inlets[0]]
        after, *drained = (self.streams[name] for name in process.outlets)
        return sum(map(dead.entropy, (after.throttled(before.p), *drained))) - dead.entropy(before)

    def _cool(self, process: Process) -> None:
        heat, rejected = -float(process.heat), -self._entropy_of_heat(process)
        words, group = f"{process.title} heat", _group(process)
        self._generate(process.title, group, self._entropy_rise(process) + rejected)
        if process.circuit:
            self._carry_off(words, group, heat - self.dead.T * rejected, heat)
        else:
            self._reject(words, group, heat, rejected)

    def _wet(self, process: Process) -> None:
        """Real water saturates a gas a little past where the ideal vapour would stop.

        In air that is all but saturated, the water is credited with the exergy which that takes.
        """
        rise, water = self._entropy_rise(process), self.streams[process.inlets[1]]
        if -_PAST_IDEAL * water.flow < rise < 0:
            self.ledger.add("input", f"{process.title} water", "Water", -self.dead.T * rise, 0)
        else:
            self._generate(process.title, _group(process), rise)

    def _heat(self, process: Process) -> None:
        """All that is supplied, the waste too, is at the fluid's thermodynamic mean temperature."""
        heat, brought = float(process.heat), self._entropy_of_heat(process)
        self._generate(process.title, _group(process), self._entropy_rise(process) - brought)
        if not heat:
            return
        worth, wasted = 1 - self.dead.T * brought / heat, float(process.wasted_heat)
        words, supplied, group = f"{process.title} heat", heat + wasted, _group(process)
        self.ledger.add("input", words, "Heat and chilling", max(worth, 0) * supplied, supplied)
        self.ledger.add("lost", f"{process.title} waste", group, max(worth, 0) * wasted, wasted)
        # Warming a fluid that is colder than ambient throws its cold away.
        self.ledger.add("lost", words, group, max(-worth, 0) * heat, 0)

    def _exchange(self, process: Process) -> None:
        """Both sides are entered together, at the later one."""
        sides = [
            own
            for own in self.engine.having(Role.COLD_SIDE, Role.HOT_SIDE)
            if own.name in (process.name, process.partner)
        ]
        if process is not sides[-1]:
            return
        (cold,) = (side for side in sides if side.role is Role.COLD_SIDE)
        self._generate(cold.title, _group(cold), sum(map(self._entropy_rise, sides)))
        heat = float(cold.heat)
        gain = heat - self.dead.T * self._entropy_rise(cold)
        self.ledger.add("internal", f"{cold.title} duty", _group(cold), gain, heat)

    def _do_work(self) -> None:
        engine, ledger = self.engine, self.ledger
        for process in engine.processes:
            label, power = process.title, float(process.power_out)
            if process.role in (Role.LOAD, Role.PUMP):
                ledger.add_work("output", "net power", "Net power", power)
            elif process.role is Role.DRIVE:
                ledger.add_work("output", f"{label} power", _group(process), power)
            elif power:
                shaft = "" if process.shaft in ("", "shaft") else f" from shaft {process.shaft}"
                ledger.add_work("output", f"offtake{shaft}", "Offtakes", power)
            if process.role in _CONVERTERS:
                ledger.add_work("destroyed", label, _group(process), float(process.friction))
        thrust = sum(float(process.thrust) for process in engine.processes)
        ledger.add_work("output", "thrust power", "Thrust power", thrust * self.speed)
        friction = sum(float(p.friction) for p in engine.processes if p.role not in _CONVERTERS)
        ledger.add_work("destroyed", "bearings and gears", "Bearings and gears", friction)
        ledger.add_work("input", "fuel's motion", "Fuel", self.carried_flow * self.speed**2 / 2)
        for inlet in engine.having(Role.INLET):
            wind = float(
                self.streams[inlet.inlets[0]].flow * (inlet.velocity - self.speed) ** 2 / 2
            )
            ledger.add_work("input", "inlet air's motion", "Inlet air", wind)

    def _give_off(self) -> None:
        """Gas that leaves with no thrust keeps the engine's speed."""
        engine, dead = self.engine, self.dead
        makers = {name: process for process in engine.processes for name in process.outlets}
        exhausts: list[tuple[str, str, Stream]] = []
        for name in engine.given_off():
            gas, maker = self.streams[name], makers[name]
            if not gas.flow or maker.role is Role.SINK or self._is_condensate(name, maker):
                continue
            if maker.role not in (Role.NOZZLE, Role.EXHAUST) or name != maker.outlets[0]:
                wake = float(gas.flow) * self.speed**2 / 2
                loss = dead.exergy(gas) + wake, dead.energy(gas) + wake
                self.ledger.add("lost", f"{name} overboard", "Air overboard", *loss)
                continue
            noun = "jet" if maker.role is Role.NOZZLE else "stack"
            words = noun if len(engine.having(maker.role)) == 1 else f"{maker.title} {noun}"
            wake = float(gas.flow * (maker.thrust / gas.flow - self.speed) ** 2 / 2)
            self.ledger.add_work("lost", f"{words}'s motion", f"{noun.title()} motion", wake)
            group = "Jet heat" if maker.role is Role.NOZZLE else "Stack"
            exhausts.append((words, group, self._expanded(maker, gas)))
        unreleased = sum(float(supply.flow * supply.unreleased) for _, supply in self.supplies)
        self.ledger.add_work("lost", "unburnt fuel", "Unburnt fuel", unreleased)
        for exhaust in exhausts:
            self._discharge(*exhaust)

    def _is_condensate(self, name: str, maker: Process) -> bool:
        return maker.role is Role.COOLER and name in maker.outlets[1:]

    def _count_water(self) -> None:
        """Water's energy counts from the liquid, so its heat of evaporation has its own line."""
        dead, ledger, evaporated = self.dead, self.ledger, 0.0

        def worth(water: Stream, speed: float) -> tuple[float, float]:
            flow = float(water.flow)
            motion = flow * speed**2 / 2
            energy = dead.energy(water) + flow * dead.latent_heat
            return dead.exergy(water) + motion, energy + motion

        for injector in self.engine.having(Role.INJECTOR):
            water = self.streams[injector.inlets[1]]
            if source := self.circuits[injector.inlets[1]]:
                water = self.streams[source].with_flow(water.flow)
            ledger.add("input", f"{injector.title} water", "Water", *worth(water, self.speed))
            evaporated += float(water.flow)
        for cooler in self.engine.having(Role.COOLER):
            for water in (self.streams[name] for name in cooler.outlets[1:]):
                words = f"{cooler.title} condensate"
                self._carry_off(words, _group(cooler), *worth(water, self.speed))
                evaporated -= float(water.flow)
        if evaporated > 0:
            ledger.add("lost", "heat of evaporation", "Water", 0, evaporated * dead.latent_heat)
        elif evaporated < 0:
            ledger.add("input", "heat of condensation", "Water", 0, -evaporated * dead.latent_heat)

    def _end_circuit(self, sink: Process) -> None:
        """A fluid that has gained heat counts by its gain, and one that has given heat, whole."""
        dead, left = self.dead, self.streams[sink.outlets[0]]
        fed = self.streams[sink.circuit].with_flow(left.flow)

        def above(stream: Stream, datum: Stream) -> tuple[float, float]:
            exergy, energy = dead.exergy(datum), dead.energy(datum)
            return dead.exergy(stream) - exergy, dead.energy(stream) - energy

        datum = fed if left.h >= fed.h else dead.at_rest(fed)
        self.ledger.add("input", sink.circuit, "Sources", *above(fed, datum))
        exergy, energy = above(left, datum)
        if sink.is_product and exergy > 0:
            self.ledger.add("output", sink.title, "Process heat", exergy, energy)
        else:
            # Cooling water that is colder than the air gives up exergy as it warms.
            self.ledger.add("input", sink.circuit, "Sources", max(-exergy, 0), 0)
            self.ledger.add("lost", sink.title, "Sinks", max(exergy, 0), energy)

    def _expanded(self, nozzle: Process, jet: Stream) -> Stream:
        """A jet that leaves above ambient pressure reaches it outside, with the same thrust."""
        if nozzle.role is not Role.NOZZLE or abs(jet.p / self.dead.p - 1) < 1e-12:
            return jet
        gained = ((nozzle.thrust / jet.flow) ** 2 - nozzle.velocity**2) / 2
        expanded = jet.with_enthalpy(jet.h - gained, self.engine.ambient.p).single()
        rise = self.dead.entropy(expanded) - self.dead.entropy(jet)
        self._generate(f"{nozzle.title} underexpansion", _group(nozzle), rise)
        return expanded

    def _discharge(self, words: str, group: str, gas: Stream) -> None:
        """The gas cools to ambient, burns out, and spreads into the air."""
        dead, ambient = self.dead, self.engine.ambient
        exergy, energy = dead.exergy(gas), dead.energy(gas)
        if dead.is_rich(gas.gas):
            # It reacts as it cools, so its heat cannot be told from its fuel.
            words, group = f"{words} heat and unburnt fuel", f"{group} and unburnt fuel"
            self.ledger.add("lost", words, group, exergy, energy)
            return
        cold = gas.at(ambient.T, ambient.p)
        unburnt, left = dead.energy(cold), dead.exergy(cold)
        dilution = dead.exergy(Stream(dead.burnt_out(gas.gas), cold.T, cold.p, cold.flow))
        self.ledger.add("lost", f"{words} heat", group, exergy - left, energy - unburnt)
        self.ledger.add("lost", "unburnt fuel", "Unburnt fuel", left - dilution, unburnt)
        self.ledger.add("lost", f"{words} dilution", group, dilution, 0)


def _group(process: Process) -> str:
    return process.group or _GROUPS_BY_NOUN.get(process.noun) or _GROUPS.get(process.role, "Others")
