"""What the transcriptions share. They are written for highspy, and use nothing of hubdsl."""

import csv

import highspy
import numpy as np

from tests.support import ROOT

EXAMPLES = ROOT / "examples"
HOURS = range(24)


def profiles(paper):
    with (EXAMPLES / f"paper_{paper}_synthetic.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


class Program(highspy.Highs):
    def __init__(self, gap=1e-7):
        super().__init__()
        self.silent()
        self.setOptionValue("mip_rel_gap", gap)
        # They take most of the time on programs this small.
        for heuristic in ("rins", "rens"):
            self.setOptionValue(f"mip_heuristic_run_{heuristic}", False)

    def flow(self, most=highspy.kHighsInf, least=0):
        return self.addVariable(least, most)

    def holds(self, *relations):
        for relation in relations:
            self.addConstr(relation)

    def flow_and_square(self, most, pieces):
        """x and x² by chords, which lie above the square by at most (most / pieces)² / 4.

        The product approaches squares from below, by tangents.
        """
        width = most / pieces
        parts = self.addVariables(pieces, ub=width)
        x, square = self.flow(), self.flow()
        self.holds(
            x == self.qsum(parts),
            square == self.qsum((2 * index + 1) * width * part for index, part in enumerate(parts)),
        )
        return x, square

    def least(self, objective):
        self.minimize(objective)
        assert self.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.getObjectiveValue()
