"""The colours of carriers and components, which the diagram, the graphs and the charts share."""

import colorsys
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

_CUSTOMARY = {
    "hydrogen|h2": "#009e73",
    "cool|cold|chill|kälte": "#56b4e9",
    "heat|warm|therm|steam|hot|wärme": "#d1453b",
    "elec|^el$|power|strom": "#e69f00",
    "gas|methane": "#7b61a8",
    "water|wasser": "#0072b2",
    "wood|bio|pellet": "#6b8e23",
    "oil|diesel|coal|fuel": "#8c613c",
}
_SPARE = ("#17a2b0", "#cc79a7", "#4d6a7f", "#a3a11b", "#8e1f4f", "#3d4fc4", "#f07c4a", "#1f6b45")
# Any two of these are easily told apart. A component whose name tells gets the customary one.
_FOR_COMPONENTS = {
    "#2f6db5": "grid|import|utility|netz",
    "#f2b701": "pv|solar|sun|roof",
    "#11a579": "bat|bess|akku",
    "#d1453b": "boiler|kessel",
    "#7f3c8d": "chp|engine|genset|bhkw",
    "#4fc3e8": "pump|^hp$|wind",
    "#f58231": "tank|buffer",
    "#8c613c": "gas|fuel",
    "#a5c93d": "export|feed_in|sale",
    "#f3a0c4": "",
    "#0b5c5c": "",
    "#b8a6f0": "",
    "#d81b8c": "",
    "#22236b": "",
}
_FOR_DEMANDS = ("#a9b4bf", "#4b5661")  # a load is the ground against which the plant stands out


def component_colours(carriers: Mapping[str, Iterable[str]], demands: Iterable[str] = ()) -> dict[str, str]:
    """One colour for each component, given with its carriers. Neighbours differ while the colours last.

    Neighbours share a carrier. Namesakes at several sites share a colour, unless they are neighbours.
    """
    colours: dict[str, str] = {}
    namesakes: dict[str, str] = {}
    used, on_carrier, loads = Counter[str](), defaultdict[str, Counter[str]](Counter), set(demands)
    wishes = {name: _FOR_DEMANDS if name in loads else _customary(name) for name in carriers}
    for name in sorted(carriers, key=lambda name: not wishes[name]):
        local, near = name.rpartition(".")[2], [on_carrier[carrier] for carrier in set(carriers[name])]
        free = [
            colour
            for colour in sorted(wishes[name], key=used.__getitem__)
            if name in loads or not used[colour]
        ]
        spare = sorted(sorted(_FOR_COMPONENTS, key=lambda c: bool(_FOR_COMPONENTS[c])), key=used.__getitem__)
        choices = [*([namesakes[local]] if local in namesakes else []), *free, *spare]
        colours[name] = colour = min(choices, key=lambda colour: sum(counts[colour] for counts in near))
        namesakes.setdefault(local, colour)
        for counts in (used, *near):
            counts[colour] += 1
    return colours


def _customary(component: str) -> tuple[str, ...]:
    local = component.rpartition(".")[2].casefold()
    return tuple(colour for colour, words in _FOR_COMPONENTS.items() if words and re.search(words, local))


def carrier_colours(names: Iterable[str]) -> dict[str, str]:
    """One colour a carrier, the customary one if its name tells. Namesakes at several sites share it."""
    local = {name: name.rpartition(".")[2] for name in names}
    kinds = list(dict.fromkeys(local.values()))
    colours: dict[str, str] = {}
    for words, colour in _CUSTOMARY.items():
        fitting = [kind for kind in kinds if kind not in colours and re.search(words, kind.casefold())]
        if fitting:
            colours[min(fitting, key=len)] = colour
    spare = itertools.chain(_SPARE, map(_hue, itertools.count()))
    colours |= {kind: next(spare) for kind in kinds if kind not in colours}
    return {name: colours[kind] for name, kind in local.items()}


def _hue(number: int) -> str:
    """Steps of the golden angle keep any number of hues apart."""
    shares = colorsys.hls_to_rgb(number * 0.381966 % 1, 0.36 + 0.08 * (number % 3), 0.55)
    return "#" + "".join(f"{round(255 * share):02x}" for share in shares)
