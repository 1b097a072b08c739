"""What is named in a conflict is infeasible on its own: judged on the model's text with the rest left out."""

import pytest

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control
from hubdsl.solving.explain import infeasible
from hubdsl.solving.explain.findings import Inquiry
from hubdsl.solving.explain.rules import rulebook
from hubdsl.solving.explain.trials import Trials
from tests.random_hubs import SCARCE, random_hub
from tests.random_hubs.features import OPTIONAL
from tests.support import seeds


def is_infeasible(text):
    problem = compile_hub(hubdsl.loads(text)).problem
    return Engine(problem, Control(solver="highs")).solve(0 * problem.cost).status == "infeasible"


def only(text, lines):
    numbered = enumerate(text.split("\n"), 1)
    return "\n".join(line for number, line in numbered if number in lines or not line.endswith(OPTIONAL))


@pytest.mark.parametrize("seed", seeds(15))
def test_named_declarations_are_infeasible_on_their_own(seed):
    text = random_hub(seed, SCARCE)
    book = rulebook(hubdsl.loads(text))
    findings = list(Inquiry(book, Trials(Control()), book.whole).findings())
    assert bool(findings) == is_infeasible(text)
    assert not findings or findings[0].conflict
    for finding in findings:
        assert infeasible.told(book, finding, "")[0].labels
        if finding.conflict:
            assert is_infeasible(only(text, {book.rules[n].span.line for n in finding.conflict.rules}))
