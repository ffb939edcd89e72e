"""Where a variable belongs, for the message about one that stands in the wrong place."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from cyclecalc.core.errors import listed
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.models.named.variables import ADJUSTMENTS, GROUPS, LINKS, OWN, SETTINGS

_either = partial(listed, link="or")


@dataclass(frozen=True)
class Whereabouts:
    """It gives the words that follow a name, or none if that is no variable anywhere."""

    kinds: Mapping[str, str]  # the group of each component, by its name in capitals
    group: str = ""  # the one that is being read; none for an option or a table of cases

    def __call__(self, name: str) -> str:
        is_at_point = self.group == "POINT" or name.startswith(PREFIX)
        owner, _, word = name.removeprefix(PREFIX).rpartition(".")
        homes = [kind for kind, own in OWN.items() if word in (v.name for v in own)]
        if word == "NAME" or any(word in words for words in LINKS.values()):
            kinds = [f"${kind}" for kind, words in LINKS.items() if word in words]
            where = f"the deck's {_either(kinds)}" if 0 < len(kinds) < 4 else "a group of the deck"
            return f"takes a name in quotes, and can be given only in {where}."
        if word in ("TIT", "TET", "T4", "TTI"):
            return (
                "is not a deck variable. The firing temperature is the T of a $BURNER or a $POINT."
            )
        if not homes:
            return ""
        if self.group not in ("", "POINT"):
            if owner:
                return f"cannot stand in ${self.group}. Only a $POINT names other components."
            return f"belongs in {_either([f'${kind}' for kind in homes])}, not in ${self.group}."
        prefix = PREFIX if is_at_point and not self.group else ""
        if (kind := self.kinds.get(owner)) in homes:
            message = "belongs to the design, which a built engine keeps."
            # Few maps have tables for several angles.
            usual = (own.name for own in SETTINGS[kind] if own.name != "MAPANGLE")
            names = ", ".join(f"{prefix}{owner}.{own}" for own in usual)
            return f"{message} These can change: {names}." if names else message
        if kind and word in (own.name for own in SETTINGS[kind]):
            return f"changes the built engine. Write {PREFIX}{owner}.{word}."
        if owner and not kind:
            if owner in homes and owner not in self.kinds.values():
                neutral = " with SHARE=0." if owner == "BLEED" else "."
                return f"needs a ${owner}, which this deck lacks. Add one{neutral}"
            return ""
        usable = SETTINGS if is_at_point else GROUPS
        forms = [
            f"{prefix}{component}.{word}"
            for component, own in self.kinds.items()
            if word in (variable.name for variable in usable[own])
        ]
        where = f"belongs to {_either([f'${kind}' for kind in homes])}"
        if forms:
            owner = forms[0].partition(".")[0]
            is_setting = not is_at_point and any(
                own.name == word and own not in ADJUSTMENTS[self.kinds[owner]]
                for own in SETTINGS[self.kinds[owner]]
            )
            built = f", or {PREFIX}{forms[0]} to change the built engine" if is_setting else ""
            return f"{where}. Write {_either(forms[:4])}{built}."
        if "POINT" in homes or ("ENGINE" in homes and not self.group):
            return f"{where}. Write plain {word}."
        is_here = "ENGINE" in homes or any(own in homes for own in self.kinds.values())
        return f"{where}, {'and sizes the engine' if is_here else 'which this deck lacks'}."
