import numpy as np
import pytest
import sympy

import hubdsl
from hubdsl.coupling_matrix.input_output import case_weights, coupling
from hubdsl.output.matrix import as_latex, as_text
from hubdsl.output.matrix.means import matrices_to_show
from hubdsl.output.matrix.notation import LATEX, TEXT, latex_text
from hubdsl.output.matrix.sheets import linear_sheet, symbolic_sheet
from tests.coupled_hubs import HYDROGEN_LOOP, PAPER_C, chain_of_sites, hub_text
from tests.random_hubs import random_hub
from tests.support import seeds


def sheet_of(text, notation=TEXT, symbols=False):
    hub = hubdsl.loads(text)
    return symbolic_sheet(hub, None, case_weights(hub), notation, symbols)


def test_paper_c_reads_as_printed():
    assert sheet_of(PAPER_C, symbols=True).C == [
        ["η_T", "ν·η_chp.e", "0"],
        ["0", "ν·η_chp.h + (1 − ν)·η_F", "η_HE"],
    ]
    assert sheet_of(PAPER_C).C[1] == ["0", "0.45·ν + 0.9·(1 − ν)", "0.95"]


def test_latex_has_fractions_and_escapes_names():
    text = as_latex(sheet_of(PAPER_C, LATEX))
    assert r"\frac{1}{e_{\text{battery}}}" in text
    assert r"P_{\text{gas\_main}}" in text
    assert text.isascii()
    assert latex_text("$/50%_{") == r"\$/50\%\_\{"
    assert LATEX.number(-2.5e-7) == r"-2.5 \cdot 10^{-7}"


@pytest.mark.parametrize("seed", seeds(12))
def test_the_text_of_a_formula_has_its_value(seed):
    text = random_hub(seed, units=0)
    found, dice = coupling(hubdsl.loads(text)), np.random.default_rng(seed)
    at = {name: dice.uniform(0.01, 0.1) for name in sorted(found.legend, key=lambda name: (-len(name), name))}
    sheet = sheet_of(text)
    for cells, matrix in ((sheet.C, found.C), (sheet.S, found.S)):
        for cell, formula in zip((cell for row in cells for cell in row), matrix, strict=True):
            for name, value in at.items():
                cell = cell.replace(name, repr(value))
            expected = formula.xreplace({sympy.Symbol(name): value for name, value in at.items()})
            assert eval(cell.replace("·", "*").replace("−", "-")) == pytest.approx(float(expected), rel=1e-3)


def test_a_wide_matrix_is_listed_by_entry():
    assert "\nC[s0.rooms, main] = 0.8·ν_s0.boiler\n" in as_text(sheet_of(chain_of_sites(3)))


def test_the_linear_form_has_a_column_for_no_load_use():
    body = """carrier heat in MW; source main: gas { cost += 1 EUR/kWh * flow }
    converter k: gas -> heat { heat = [0.8, 0.9] * gas - 20 kW; gas <= 500 kW; commit {} }
    storage s: heat { capacity = 1 MWh; charge_efficiency = 80%; discharge_efficiency = 90% }
    demand d: heat { load = 0.1 MW }"""
    hub = hubdsl.loads(hub_text("gas", body, "2 steps of 1 h"))
    sheet = linear_sheet(hub, None, case_weights(hub), TEXT)
    assert [entry.name for entry in sheet.inputs] == ["main.flow", "k.on", "k.gas"]
    assert sheet.C == [["1", "0", "−1"], ["0", "−0.02", "c_1"]]
    assert sheet.S == [["0", "0"], ["1.25", "0.9"]]
    assert "0.0008 to 0.0009 MW/kW by step" in dict(sheet.legend)["c_1"]


def test_a_report_gets_the_matrix_of_the_mean_flows():
    (C,) = matrices_to_show(hubdsl.solve(hubdsl.loads(HYDROGEN_LOOP))._schedule)
    assert (C.rows, C.columns) == (["homes (kW)", "buses (kW)"], ["grid (kW)"])
    assert C.cells == [["0.556"], ["0.167"]]  # 100 and 30 kW from 180


def test_a_report_of_many_sites_gets_the_first_few():
    shown = matrices_to_show(hubdsl.solve(hubdsl.loads(chain_of_sites(20)))._schedule)
    assert [matrix.title for matrix in shown[:3]] == ["C of s0", "S of s0", "C of s1"]
    assert len(shown) < 20
