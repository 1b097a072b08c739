import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from hubdsl.checker.declarations import scenario_reduction
from hubdsl.checker.functions.randomness import _kept_rows
from tests.support import seeds


def forward_selection(series, keep):
    """Heitsch and Römisch's algorithm as printed, on all distances at once."""
    points = np.hstack([(s - s.mean(axis=0)) / np.sqrt(s.var(axis=0).mean()) for s in series])
    distance, kept = cdist(points, points).round(5), []
    for _ in range(keep):
        others = [draw for draw in range(len(points)) if draw not in kept]
        kept.append(min(others, key=lambda draw: distance[[*kept, draw]].min(axis=0).sum().round(6)))
    kept.sort()
    heirs = distance[kept].argmin(axis=0)
    heirs[kept] = range(keep)
    return kept, list(np.bincount(heirs) / len(points))


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("block", [50, 400, 10**6])
def test_blocks_choose_as_the_whole_matrix_does(monkeypatch, seed, block):
    monkeypatch.setattr(scenario_reduction, "_BLOCK", block)
    draw = np.random.default_rng(seed)
    tied = [1.0 * draw.integers(0, 3, (80, 2))]
    series = tied if seed % 2 else [draw.normal(size=(80, 3)), 1e6 * draw.random((80, 3))]
    keep = [1, 4, 12, 30][seed // 2]
    assert tuple(map(list, scenario_reduction.reduce_draws(series, keep))) == forward_selection(series, keep)


def test_not_all_distances_are_held():
    tracemalloc.start()
    scenario_reduction.reduce_draws([np.random.default_rng(0).normal(size=(3000, 24))], 3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3000**2 * 8 / 2


def test_kept_draws_are_those_of_the_whole_stream():
    whole, kept = np.random.default_rng(4).standard_normal((9, 5)), np.array([0, 3, 4, 7])
    assert np.array_equal(_kept_rows(np.random.default_rng(4), kept, 5), whole[kept])
