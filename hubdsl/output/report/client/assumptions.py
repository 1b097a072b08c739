"""What a comparison rests on."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PureWindowsPath

from hubdsl.output.key_figures import Label, Listing
from hubdsl.output.labels import Labels
from hubdsl.output.numbers import as_written, horizon_words, percent
from hubdsl.output.report.client.lineup import Lineup
from hubdsl.output.report.parts import Block, Remarks, Section
from hubdsl.solving.result import Result
from hubdsl.text import counted

_MOST_PARAMETERS, _MOST_STATED, _MOST_SCENARIOS = 60, 120, 8
_TERMS = {"years": "Years appraised", "discount": "Discount rate"}
_METHOD = [
    "In each variant, the operation and the sizes that it leaves open are chosen for the model's goal, "
    "with the loads, the weather and the prices known in advance.",
    "The saving is the baseline's running cost less the variant's.",
    "The payback is the extra investment over the saving, without discount, rising prices or tax.",
    "The cash flow has the extra investment at the start, and the saving at the end of each year. Plant "
    "that is bought later counts only for the years that are appraised. Rising prices, grants and tax "
    "count where the appraisal names them.",
    "The net present value is that cash flow, discounted. "
    "The internal rate of return is the discount rate at which it would be zero.",
]


def assumptions_section(lineup: Lineup) -> Section:
    comparison, label = lineup.comparison, lineup.label
    terms = [[_term(name, label), as_written(value)] for name, value in comparison.terms.items()]
    terms += [["Simulated", horizon_words(result._horizon)] for result in lineup.results[:1]]
    terms += [row for result in lineup.results[:1] for row in _cases(result, label)]
    terms += [["Data", PureWindowsPath(name).name] for name in comparison.data_files]  # either slash
    parameters = [[label(name), as_written(value)] for name, value in comparison.parameters.items()]
    hidden = len(parameters) - _MOST_PARAMETERS
    note = "those of the baseline" + f"; {hidden:,} more are left out" * (hidden > 0)
    listings = [
        Listing("Appraisal", [""], terms, labels=2),
        Listing("Inputs", [""], parameters[:_MOST_PARAMETERS], note=note),
        _stated(lineup),
        Listing("Variant", ["What it sets"], list(_changes(lineup)), labels=2),
    ]
    blocks: list[Block] = [listing for listing in listings if listing.rows]
    return Section("Assumptions", [*blocks, Remarks("How it is worked out", _METHOD)])


def _term(name: str, label: Labels) -> str:
    setting, of, subject = name.partition(" of ")
    return _TERMS.get(name) or label(setting) + of + label.inside(subject)


def _stated(lineup: Lineup) -> Listing:
    label = lineup.label
    rows = [
        ["" if number else label(owner) or "General", label(what), as_written(text)]
        for owner, texts in lineup.comparison.stated.items()
        for number, (what, text) in enumerate(texts.items())
    ]
    hidden = len(rows) - _MOST_STATED
    note = "as written in the model, before variants and scenarios change it; defaults are not listed"
    note += f"; {hidden:,} more are left out" * (hidden > 0)
    return Listing("Component", ["", ""], rows[:_MOST_STATED], labels=3, note=note, is_wide=True)


def _changes(lineup: Lineup) -> Iterator[list[str]]:
    """A size that is held at a plain number gets its unit."""
    units = {name: unit for result in lineup.results for name, unit in result.units["sizes"].items()}
    for name, variant in lineup.variants.items():
        changes = (
            f"{lineup.label(key)}: {value} {units.get(key, '') * value.replace('.', '').isdigit()}".strip()
            for key, value in variant.overrides.items()
        )
        yield [lineup.title(name), "; ".join(changes) or "The model as it stands"]


def _cases(result: Result, label: Label) -> list[list[str]]:
    rows = [
        [f"Period “{label(name)}”", f"{p['from']:g} to {p['to']:g}"] for name, p in result.periods.items()
    ]
    scenarios = {case.scenario: case.probability for case in result.cases if case.scenario}
    if len(scenarios) > _MOST_SCENARIOS:
        return [*rows, ["Uncertainty", counted(len(scenarios), "scenario")]]
    return rows + [[f"Probability of “{label(name)}”", percent(share)] for name, share in scenarios.items()]
