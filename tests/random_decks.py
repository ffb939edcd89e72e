"""Seeded, valid $INPUT decks of several sets, in a spelling that any Fortran compiler reads."""

import random
import textwrap

FUELS = [  # HVF J/kg, HOC, AF, BF, CF, MWF
    (43.39e6, 0.3077, 669.6, 5.0326, 1.3525e-3, 18.85),
    (50.03e6, 0.3357, 1240.0, 3.13, 7.9e-4, 16.04),
    (46.35e6, 0.2238, 120.0, 5.9, -2.2e-3, 44.1),
    (119.9e6, 99.0, 14300.0, 0.1, 4e-4, 2.016),
    (32.8e6, 0.0, 700.0, 0.0, 0.0, 12.0),
]


def random_deck(seed, *, sound=False, sets=None, long=False, digits=0):
    """A `sound` deck has splits that sum to 1 and relies on no fault of the 1974 program.

    With `digits=1`, temperatures have tenths, and ratios three decimals, which the echo rounds
    away. With 2, every other input has two more decimals too.
    """
    return _Writer(seed, sound, long, digits).deck(sets)


class _Writer:
    def __init__(self, seed, sound, long, digits):
        self.rng, self.sound, self.long = random.Random(seed), sound, long
        self.digits, self.finer = digits, 2 if digits > 1 else 0
        self.given = {}

    def deck(self, sets):
        self.everything()
        texts = [self.flush()]
        changes = [self.everything, self.ratios, self.exhaust, self.fuel, self.ambient]
        changes += [self.shafts, self.machines, self.unshare]
        if not self.sound:
            changes += [self.inherit]
        for _ in range((sets or self.rng.randint(2, 5)) - 1):
            for change in self.rng.sample(changes, self.rng.randint(1, 2)):
                if change in (self.unshare, self.inherit) and self.given:
                    continue  # these two rely on what the set before left behind
                change()
            texts.append(self.flush())
        return "".join(texts)

    def flush(self):
        body = ", ".join(f"{name}={value}" for name, value in self.given.items())
        self.given = {}
        lines = textwrap.wrap(f"$INPUT {body} $", 70, break_on_hyphens=False)
        return "".join(f" {line}\n" for line in lines)

    def give(self, **values):
        self.given.update(values)

    def between(self, low, high, decimals=3):
        return round(
            self.rng.uniform(low, high), max(decimals, 3 if self.digits else 0) + self.finer
        )

    def often(self, usual, low, high, decimals=3):
        return usual if self.rng.random() < 0.35 else self.between(low, high, decimals)

    def kelvin(self, low, high):
        return round(self.rng.uniform(low, high) * (1 if self.si else 1.8), min(self.digits, 1))

    def shares(self, count):
        weights = [self.rng.uniform(1, 3) for _ in range(count)]
        shares = [round(weight / sum(weights), 3 + self.finer) for weight in weights]
        shares[-1] = round(1 - sum(shares[:-1]), 3 + self.finer)
        if not self.sound and self.rng.random() < 0.04:
            shares[0] = round(shares[0] * self.rng.uniform(0.8, 1.1), 3)
        return shares

    def everything(self):
        self.si = self.rng.random() < 0.5
        self.give(IU=1 if self.si else 2)
        for part in (self.ambient, self.ratios, self.exhaust, self.fuel, self.shafts):
            part()

    def ambient(self):
        self.give(
            TS0=self.kelvin(245, 320), W=self.often(0.0, 0, 0.03), R10=self.often(1.0, 0.96, 1)
        )
        self.give(PS0=self.between(7.5, 10.5) if self.si else self.between(11, 15))
        self.give(TTOL=self.rng.choice([0.1, 0.1, 0.05, 0.01, 1.0, 5.0]))

    def ratios(self):
        first, step = self.between(1.1, 14, 1), self.rng.choice([0.25, 0.5, 1.0, 2.5, 4.0, 10.0])
        if self.digits:
            step = self.between(0.8 * step, 1.2 * step)
        self.give(KOUT=int(self.rng.random() < 0.35), KPOLY=self.rng.randint(0, 1))
        steps = self.rng.randint(0, 40 if self.long else 2 if self.given["KOUT"] else 9)
        last = first + step * (steps + self.rng.choice([0, 0, 0.5, 0.9, 0.95]))
        self.give(RCMIN=first, RCDEL=step, RCMAX=round(last, 4))

    def exhaust(self):
        self.give(ER=self.often(0.0, 0.4, 0.96), WLAOWA=self.often(0.0, 0, 0.05))
        for name in ("R32", "R76", "R65", "RSTEX", "ETAETA"):
            self.given[name] = self.often(1.0, 0.95, 1)
        self.give(ITCOOL=int(self.rng.random() < 0.3))
        if self.given["ITCOOL"]:
            self.give(TCOOL=self.kelvin(310, 420))

    def fuel(self):
        hvf, hoc, a, b, c, weight = self.rng.choice(FUELS)
        if not self.si:
            hvf, a, b, c = hvf / 2326, a / 4186.8, b / 4186.8 / 1.8, c / 4186.8 / 1.8**2
        self.give(HVF=float(round(hvf)), HOC=hoc, TR=self.kelvin(288, 425))
        self.give(ITF=self.rng.choice([0, 0, 1, 10, 10, 11, 13]))
        self.give(AF=f"{a:.4E}", BF=f"{b:.4E}", CF=f"{c:.4E}")
        if self.given["ITF"] == 1:
            self.give(TF=self.kelvin(280, 600))
        if self.given["ITF"] >= 10:
            self.give(TFIN=self.kelvin(270, 320), PRFIN=self.often(1.0, 1, 20, 1))
            self.give(ETACF=self.between(0.65, 0.9), MWF=weight)

    def shafts(self):
        count = self.rng.choice([1, 1, 2, 2, 3, 4, 5])
        ncomp = [self.rng.choice([0, 1, 1, 2, 3, 4, 5]) for _ in range(count)]
        if not any(ncomp):
            ncomp[0] = 1
        nturb = [self.rng.choice([1, 1, 1, 2, 2, 3, 5]) for _ in range(count)]
        self.compressors = [(i + 1, j + 1) for j in range(count) for i in range(ncomp[j])]
        self.turbines = [(i + 1, j + 1) for j in range(count) for i in range(nturb[j])]
        shares = iter(self.shares(sum(map(bool, ncomp))))
        self.give(NSHAFT=count, NCOMP=_listed(ncomp), NTURB=_listed(nturb))
        self.give(RCSHSP=_listed(next(shares) if n else 0.0 for n in ncomp))
        self.give(POWFAC=_listed(self.rng.choice([1.0, 1.0, 1.1, 1.35]) for _ in ncomp))
        for j in range(count):
            if ncomp[j]:
                self.given[f"RCCOSP(1,{j + 1})"] = _listed(self.shares(ncomp[j]))
            self.given[f"TSPLIT(1,{j + 1})"] = _listed(self.shares(nturb[j]))
        self.machines()

    def machines(self):
        cooled = [at for at in self.compressors[:-1] if self.rng.random() < 0.5]
        fired = [at for at in self.turbines if at == (1, 1) or self.rng.random() < 0.35]
        for i, j in self.compressors:
            self.given[f"ICOOL({i},{j})"] = int((i, j) in cooled)
        for i, j in self.turbines:
            self.given[f"IBURN({i},{j})"] = int((i, j) in fired)
            self.given[f"WCAOWA({i},{j})"] = self.often(0.0, 0, 0.12 / len(self.turbines), 4)
        hottest = self.rng.uniform(950, 1950)
        for name, switch, places, draw in [
            ("ETAC", "IETAC", self.compressors, lambda: self.between(0.78, 0.93)),
            ("ETAT", "IETAT", self.turbines, lambda: self.between(0.8, 0.93)),
            ("TINT", "ITINT", cooled, lambda: self.kelvin(300, 330)),
            ("RINT", "IRINT", cooled, lambda: self.between(0.97, 1)),
            ("TTI", "ITTI", fired, lambda: self.kelvin(hottest - 40, hottest + 40)),
            ("ETAB", "IETAB", fired, lambda: self.between(0.95, 1)),
            ("RBURN", "IRBURN", fired, lambda: self.between(0.95, 1)),
        ]:
            self.given[switch] = self.rng.randint(0, 1)
            for i, j in places if self.given[switch] else [(1, 1)]:
                self.given[f"{name}({i},{j})"] = draw()

    def unshare(self):
        """Change one element, and leave the others as the program filled them."""
        self.give(IETAT=1, IETAC=1, ITTI=1, IRINT=1, ITINT=1, IETAB=1, IRBURN=1)
        self.given["ETAT(1,1)"] = self.between(0.8, 0.93)

    def inherit(self):
        """Use the fuel or coolant temperature that the last run left behind."""
        self.given[self.rng.choice(["ITF", "ITCOOL"])] = 1


def _listed(values):
    return ",".join(map(str, values))
