import json
from concurrent.futures import ThreadPoolExecutor

import attrs
import pytest
from pytest import approx
from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app
from hubdsl.output.comparison import comparison_text
from hubdsl.output.documents import document_of, to_json
from hubdsl.output.saved.studies import read_study
from hubdsl.studies import variants
from tests.studies.appraisal.hubs import compared, solar
from tests.support import errors_in, model

LIMITED = "param most = 99 kW; constraint line: grid.flow <= most; variant weak { most = 1 kW }"


def invoke(tmp_path, text, *arguments, status=0):
    (tmp_path / "m.hub").write_text(text)
    done = CliRunner().invoke(
        app, [arguments[0], str(tmp_path / "m.hub"), *arguments[1:]], catch_exceptions=False
    )
    assert done.exit_code == status, done.output
    return done


def test_a_variant_is_in_force_only_when_picked():
    text = model("variant dear { price = 3 }\nvariant double { price = 2 * price; site.load = 2 kW }", need=1)

    def cost(variant, **params):
        return hubdsl.solve(hubdsl.loads(text, params, variant=variant)).objective

    assert [cost(None), cost("dear"), cost("double")] == approx([2, 6, 8])
    assert [cost("dear", price=5), cost("dear", price="2 * price"), cost("double", price=5)] == approx(
        [10, 12, 40]
    )
    assert hubdsl.solve(hubdsl.loads(text).update(variant="dear").update({"need": 2})).objective == approx(12)
    with pytest.raises(hubdsl.UsageError, match="did you mean `dear`"):
        cost("daer")


def test_scenarios_build_on_a_variant():
    text = model("variant dear { price = 3 }\nscenario a { price = 2 * price }\nscenario b {}", need=1)
    assert hubdsl.solve(hubdsl.loads(text, variant="dear")).objective == approx(9)


@pytest.mark.parametrize(
    ("body", "message", "place"),
    [
        ("variant a { prize = 2 }", "no parameter, setting or size `prize`", "prize"),
        ("variant a { new(price) = 2 }", "no size `price`", "price"),
        ("variant a { price <= 2 }", "only sets", "price <= 2"),
        ("variant a { price = 2; price = 3 }", "set twice", "price"),
        ("variant a {}; variant a {}", "declared twice", "a"),
        ("site s { variant a {} }", "at the top level", "variant"),
        ("appraisal { yeras = 2 }", "no setting `yeras`", "yeras"),
        ("appraisal { years = 2.5 }", "whole number", "2.5"),
        ("appraisal { discount = 5 }", "between", "5"),
        ("appraisal { grant = 500 }", "between", "500"),
        ("appraisal { grid.tax = 5% }", "same for all", "grid.tax"),
        ("appraisal { pv.grant = 5% }", "no charge belongs to `pv`", "pv.grant"),
        ('appraisal { escalation["Gas"] = 5% }', "no charge is named `Gas`", 'escalation["Gas"]'),
        ("labels { grid = 2 }", "only lines", "grid = 2"),
        ('title = "a"', "not declared", "title"),
        ("cost += 1 EUR as Fee", "needs double quotes", "as"),
        ('title "a"; title "b"', "one `title`", 'title "b"'),
        ('cost += 1 EUR as " "', "is empty", '" "'),
    ],
)
def test_mistakes_are_told_at_their_place(body, message, place):
    (found,) = errors_in(model(body))
    assert message in found.message and found.labels[0].span.text == place


def test_the_new_words_are_still_free_as_names():
    body = """param figure = 1; param title = 2; param as = 3; param appraisal = 4; param labels = 5
    template source figure: c { cost += 1 EUR * as }; figure title: power { flow <= 0 kW }
    template site variant { cost += 1 EUR * (figure + title + appraisal + labels) }; variant as {}"""
    assert hubdsl.solve(hubdsl.loads(model(body))).objective == approx(15)


def test_an_infeasible_variant_does_not_end_the_run(solver):
    comparison = compared(solar(LIMITED), solver)
    weak = comparison.variants["weak"]
    assert (weak.status, weak.result, weak.npv, weak.reasons["npv"]) == (
        "infeasible",
        None,
        None,
        "it is infeasible",
    )
    assert comparison.complete and comparison.variants["solar"].saving == approx(13_140)


def test_without_a_baseline_a_variant_keeps_its_own_costs():
    with ThreadPoolExecutor(1) as executor:
        comparison = hubdsl.compare(hubdsl.loads(solar(LIMITED)), ["weak", "solar"], executor=executor)
    variant = comparison.variants["solar"]
    assert (comparison.baseline, variant.investment, variant.saving) == ("weak", approx(20_000), None)
    assert variant.reasons["saving"] == "the baseline is infeasible"


def test_what_the_caller_sets_changes_the_model_and_not_the_variants():
    comparison = compared(solar("variant free {}"), params={"pv.rating": 10, "price": 0.6})
    assert [variant.saving for variant in comparison.variants.values()] == approx([0, 26_280, 13_140])
    assert "solar keeps its own value for `pv.rating`" in comparison.notes[-1]


def test_a_variant_keeps_its_own_value_for_one_member_of_many():
    body = """data list = "list.csv"
    source pv for list: power { size rating in kW; flow <= rating }
    variant one { pv.a.rating = 0 }; variant none { new(pv.rating) = 0 }"""
    hub = hubdsl.loads(model(body), {"pv.rating": 3}, {"list": {"name": ["a", "b"]}})
    assert [list(r.sizes.values()) for r in hubdsl.compare(hub, workers=1).results] == [[0, 3], [0, 0]]


def test_variants_must_share_their_terms():
    with pytest.raises(hubdsl.ModelError, match="changes the `discount`"):
        compared(solar("param i = 5%; variant low { i = 2% }", terms="discount = i"))


def test_an_open_gap_gives_the_range_of_the_saving(monkeypatch):
    def with_a_gap(hub, share, control):
        attempt = solve(hub, share, control)
        bound = attempt.answer.bound - {"today": 1, "solar": 2}[hub.inputs.variant]
        return attrs.evolve(attempt, status="feasible", answer=attrs.evolve(attempt.answer, bound=bound))

    solve = variants.attempt_at
    monkeypatch.setattr(variants, "attempt_at", with_a_gap)
    comparison = compared(solar(time="2 steps of 12 h"))
    assert comparison.variants["solar"].saving_range == approx([13_140 - 365, 13_140 + 730])
    assert "between 12,775 and 13,870 EUR/a" in comparison_text(comparison) and not comparison.complete


def test_an_interrupt_keeps_the_variants_that_are_done(monkeypatch):
    def then_interrupt(hub, share, control):
        attempt = solve(hub, share, control)
        control.interrupt.set()
        return attempt

    solve = variants.attempt_at
    monkeypatch.setattr(variants, "attempt_at", then_interrupt)
    today, variant = (comparison := compared(solar())).variants.values()
    assert (today.running_cost, variant.status, comparison.complete) == (approx(26_280), "stopped", False)


def test_a_comparison_is_printed_saved_and_reopened(tmp_path):
    text = solar(
        f'title "Roof"; labels {{ pv = "Panels" }}; {LIMITED}', time="from 2025-01-31 to 2025-02-02 step 1 d"
    )
    printed = json.loads(
        invoke(tmp_path, text, "compare", "--workers", "1", "--json", "--out", str(tmp_path / "o")).stdout
    )
    assert (printed["status"], printed["baseline"], printed["title"]) == ("optimal", "today", "Roof")
    keys = "status objective bound effects sizes figures investment running_cost saving payback npv irr"
    assert all(variant.keys() >= set(keys.split()) for variant in printed["variants"].values())
    saved = read_study(tmp_path / "o")
    again = json.loads(to_json(document_of(saved)))
    assert again["variants"]["solar"] == printed["variants"]["solar"] and saved.labels == {"pv": "Panels"}
    assert "today,grid,2025-01,72" in (tmp_path / "o/bills.csv").read_text()
    assert "solar,0,investment,-20000" in (tmp_path / "o/cash_flows.csv").read_text()
    assert list(saved.to_frame()["saving"][:2]) == approx([0, 13_140])
    file = tmp_path / "o/comparison.json"
    file.write_text(file.read_text().replace('"npv":0.0', '"npv":"0"'))
    with pytest.raises(hubdsl.ModelError, match="variants/today/npv"):
        read_study(file)


def test_the_command_line(tmp_path):
    text = model(
        "param x in kW; constraint c: grid.flow <= x; variant a { x = 0 }; variant b { x = 1 }", need=1
    )
    rows = invoke(tmp_path, text, "compare", "--workers", "1", "--csv").stdout.splitlines()
    assert [row.split(",")[:2] for row in rows] == [
        ["variant", "status"],
        ["a", "infeasible"],
        ["b", "optimal"],
    ]
    invoke(tmp_path, text, "compare", "--variant", "a", "--workers", "1", status=3)
    assert "cost = 2 EUR" in invoke(tmp_path, text, "solve", "--variant", "b").stdout
    invoke(tmp_path, text, "graph", "--variant", "c", status=2)
    assert json.loads(invoke(tmp_path, model(""), "compare", "--json", status=1).stdout)["variants"] == {}
    assert (
        "variant `bad`" in invoke(tmp_path, model("variant bad { price = 2 kW }"), "check", status=1).output
    )


def test_a_setting_of_the_appraisal_that_meets_no_charge_gets_a_note():
    terms = "grid.grant = 30%; pv.grant = 10%; pv.escalation = 2 %/a; grid.escalation = 1 %/a"
    idle = [note for note in compared(solar(terms=terms)).notes if "changes nothing" in note]
    assert [note.split("`")[1] for note in idle] == ["grid.grant = 30%", "pv.escalation = 2 %/a"]
