"""Random hubs, each written twice: as a model's text, and as a program of single variables.

The programs import nothing of hubdsl. They follow the language reference in the plainest way, mostly with
other formulations than the compiler's: a big M for `commit`, a variable for each move of a load, a binary for
each segment of a curve, money year by year.

To add a feature, write one function in features.py or components.py that appends its text and its rows, and
call it under `twin.has(NAME)`. Add NAME to `without` in the recipes that cannot have it.
"""

import random
from typing import NamedTuple

from tests.random_hubs import components
from tests.random_hubs.components import converter, demand, link, multiport, plant, storage
from tests.random_hubs.scalar_program import ScalarProgram, Sum
from tests.random_hubs.spelling import in_other_units, written
from tests.random_hubs.twin import Twin


class Recipe(NamedTuple):
    """What to draw from. Each tuple lists choices, and a repeated choice is likelier."""

    steps: tuple = ()  # by default as many as the program can be solved with quickly
    carriers: tuple = (3,)
    kinds: tuple = ("energy",)  # ramps, peaks and sized ratings are written for energy alone
    components: tuple = (plant, converter, converter, multiport, link, storage, storage, demand)
    count: tuple = (2, 3)  # of components, besides the markets and one demand
    supply: tuple = (30,)  # the most that a market sells
    without: frozenset = frozenset()


_CASES = {"scenarios", "periods"}
_CAN_BE_INFEASIBLE = {
    "cap",
    "curve",
    "final",
    "idle draw",
    "initially on",
    "least purchase",
    "ramp",
    "standby",
}
_BEYOND_A_PLAIN_BALANCE = {"end_loss", "gain above one", "initial share of a size"}

# Every feature, in a hub small enough for its program. A few are infeasible.
EVERYTHING = Recipe(without=frozenset({"no market"}))
# Larger, with carriers of any kind. Each is feasible and bounded, and no loop in it makes energy.
NETWORK = Recipe(
    steps=(2, 3, 4, 5, 6),
    carriers=(2, 3, 4, 5),
    kinds=("energy",) * 6 + ("volume", "mass"),
    count=(3, 4, 5, 6, 7, 8),
    supply=(80,),
    without=frozenset(
        {"abs", "other units", "peak", "sized rating"} | _CASES | _CAN_BE_INFEASIBLE | _BEYOND_A_PLAIN_BALANCE
    ),
)
# So short of supply that many are infeasible.
SCARCE = Recipe(
    steps=(4,), carriers=(2, 3), supply=(3, 5, 8), without=frozenset({"no market", "shed"} | _CASES)
)


class RandomHub(NamedTuple):
    text: str
    program: ScalarProgram
    objective: Sum


def draw_hub(seed, recipe, units=None, order=None):
    """`seed` decides the hub. `units` and `order` are further seeds that change only how it is written."""
    twin = Twin(seed, recipe)
    for carrier in twin.supplied:
        components.market(twin, carrier)
    for number, kind in enumerate(
        [demand, *twin.draw.choices(recipe.components, k=twin.pick(*recipe.count))]
    ):
        body = []
        twin.components.append((kind(twin, body) % f"{kind.__name__}{number}", body))
    if twin.has("cap", 0.3):
        components.emission_cap(twin)
    if twin.has("emission price"):
        components.emission_price(twin)
    objective = twin.finish()
    text = written(twin, random.Random(f"order {seed} {order}"))
    if units is not None:
        text = in_other_units(text, random.Random(f"units {seed} {units}"))
    return RandomHub(text, twin.program, objective)


def random_hub(seed, recipe=NETWORK, units=None, order=None):
    return draw_hub(seed, recipe, units, order).text
