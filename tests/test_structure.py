"""What the import contracts in pyproject.toml cannot say about the package's shape."""

import ast
import importlib
import inspect
import pickle
import pkgutil
import re
import subprocess
import sys
from collections import Counter

import hubdsl
from hubdsl.compiler.build import ATOMS
from hubdsl.model.atoms.atom import Atom, Curvature
from tests.support import ROOT, model

SOURCES = sorted((ROOT / "hubdsl").rglob("*.py"))
for atom_file in (ROOT / "hubdsl/model/atoms").glob("[a-z]*.py"):  # the package loads them only on demand
    importlib.import_module(f"hubdsl.model.atoms.{atom_file.stem}")


def test_no_two_classes_share_a_name():
    nodes = (node for path in SOURCES for node in ast.walk(ast.parse(path.read_bytes())))
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def functions_of_decisions(base=Atom):
    found = {c for sub in base.__subclasses__() for c in (sub, *functions_of_decisions(sub))}
    return {c for c in found if not inspect.isabstract(c) and getattr(inspect.getmodule(c), c.__name__) is c}


def test_only_the_audit_tests_which_function_an_atom_is():
    records = functions_of_decisions()
    classes, kinds = "|".join(r.__name__ for r in records), "|".join(r.kind for r in records)
    shared = "effect|curve"  # also kinds of names, and of rules in an explanation
    test = re.compile(
        rf"(atom|atoms\[[^]]*\])\.kind\b|\.kind (==|!=|in|not in) \(?\"(?!{shared})({kinds})\""
        rf"|(isinstance\(|type\(\w+\) (is|==|in)).*\b({classes})\b|case ({classes})\("
    )
    sources = (path for path in SOURCES if path.parent.name not in ("atoms", "audit"))
    assert [(path.name, m[0]) for path in sources if (m := test.search(path.read_text("utf-8")))] == []


def test_each_function_of_decisions_has_a_file_and_a_formulation():
    records = functions_of_decisions()
    files = {path.stem for path in SOURCES if path.parent.name == "atoms"} - {"__init__", "atom"}
    assert sorted(record.__module__.rpartition(".")[2] for record in records) == sorted(files)
    assert {
        r for r in records if r.curvature is not Curvature.AFFINE or r.spans_steps or r.spans_scenarios
    } == set(ATOMS)


def test_no_public_name_hides_a_module():
    assert {module.name for module in pkgutil.iter_modules(hubdsl.__path__)}.isdisjoint(hubdsl.__all__)


def test_every_public_name_is_listed_and_found():
    assert set(hubdsl.__all__) <= set(dir(hubdsl))
    assert all(callable(getattr(hubdsl, name)) for name in hubdsl.__all__)
    assert not hasattr(hubdsl, "front")


def test_a_plain_solve_imports_no_study(tmp_path):
    (tmp_path / "m.hub").write_text(model("", need=1))
    script = (
        "import sys, hubdsl.cli; hubdsl.cli.app(['solve', 'm.hub', '--out', 'out'], standalone_mode=False);"
        "print([name for name in sys.modules if name.startswith('hubdsl.studies')])"
    )
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert said.startswith("optimal") and said.endswith("[]\n")


def test_results_have_their_methods_wherever_they_come_from(tmp_path):
    hub = pickle.loads(pickle.dumps(hubdsl.loads(model("", need=1)))).update({"price": 3})
    assert "<svg" in hub._repr_html_() or "<img" in hub._repr_html_()
    (swept,) = hubdsl.sweep(hub, {"need": [1]}, workers=1).results
    swept.save(tmp_path)
    for result in (swept, pickle.loads(pickle.dumps(swept)), hubdsl.load_result(tmp_path)):
        assert type(result) is hubdsl.Result and result.objective == 6
        assert str(result).startswith("optimal") and "optimal" in result._repr_html_()
        assert "sankey" in result.plot()


def test_a_result_has_its_methods_in_a_process_that_only_unpickles_it():
    sent = pickle.dumps(hubdsl.solve(hubdsl.loads(model("", need=1))))
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer))"
    assert subprocess.check_output([sys.executable, "-c", script], input=sent).startswith(b"optimal")
