"""The variants of a comparison as a report shows them: their titles, their order and the one in front."""

from __future__ import annotations

import attrs

from hubdsl.output.labels import Labels
from hubdsl.output.report.scene import Scene, scenes_of
from hubdsl.solving.result import Result, outline
from hubdsl.studies.comparison import Comparison, Variant


@attrs.frozen(eq=False)
class Lineup:
    comparison: Comparison
    label: Labels
    scenes: dict[str, Scene]  # of the solved variants; the favourite comes first

    @property
    def variants(self) -> dict[str, Variant]:
        return self.comparison.variants

    @property
    def challengers(self) -> dict[str, Variant]:
        """All but the baseline."""
        return {name: v for name, v in self.variants.items() if name != self.comparison.baseline}

    @property
    def favourite(self) -> str | None:
        """The best of the challengers, or the baseline if it alone is solved."""
        return next(iter(self.scenes), None)

    @property
    def results(self) -> list[Result]:
        return [variant.result for variant in self.variants.values() if variant.result]

    def title(self, variant: str) -> str:
        return self.variants[variant].title or self.label(variant)


def lineup_of(comparison: Comparison) -> Lineup:
    solved = {name: variant.result for name, variant in comparison.variants.items() if variant.result}

    def merit(name: str) -> tuple[bool, bool, float]:
        npv = comparison.variants[name].npv
        return name != comparison.baseline, npv is not None, gain(solved[name]) if npv is None else npv

    order = dict.fromkeys([max(solved, key=merit), *solved] if solved else [])
    scenes = {name: scenes_of(solved[name], outline(solved[name]))[0] for name in order}
    given = {name: words for scene in scenes.values() for name, words in scene.label.given.items()}
    return Lineup(comparison, Labels(given | comparison.labels), scenes)


def gain(result: Result) -> float:
    """The first goal's value, with the sign that makes more better."""
    is_maximized = any(goal.startswith("maximize") for goal in outline(result).goals[:1])
    return result.objective if is_maximized else -result.objective
