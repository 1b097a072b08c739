"""The carriers' colours, which the diagram, the graphs and the charts share."""

import colorsys
import itertools
import re
from collections.abc import Iterable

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
