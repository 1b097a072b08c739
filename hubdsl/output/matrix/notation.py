"""Formulas and tables as plain text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "·": r"\ensuremath{\cdot}",
    "−": r"\ensuremath{-}",
    "Ė": r"\ensuremath{\dot{E}}",
    "η": r"\ensuremath{\eta}",
    "ν": r"\ensuremath{\nu}",
}


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in text)


def _latex_symbol(name: str) -> str:
    letter, _, index = name.partition("_")
    letter = {"η": r"\eta", "ν": r"\nu", "Ė": r"\dot{E}"}.get(letter, letter)
    return rf"{letter}_{{\text{{{latex_text(index)}}}}}" if index else letter


def _latex_number(text: str) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", text)


@attrs.frozen
class Notation:
    times: str
    minus: str
    brackets: str
    symbol: Callable[[str], str]
    digits: Callable[[str], str]
    has_fraction_bar: bool

    def number(self, value: float) -> str:
        return self.minus * (value < 0) + self.digits(f"{abs(value):.6g}")

    def formula(self, formula: Any, rests: Mapping[Any, Sequence[Any]]) -> str:
        """A sympy expression in the papers' order, ν before η, with each of `rests` as `1 − ν`."""
        if formula.is_number:
            return self.number(float(formula))
        if formula in rests:
            return f" {self.minus} ".join(["1", *(self.symbol(share.name) for share in rests[formula])])
        if formula.is_Symbol:
            return self.symbol(formula.name)
        if not formula.is_Add:
            return self._product(formula, rests)
        written = [(not term.is_number, self.formula(term, rests)) for term in formula.args]
        written.sort(key=lambda term: (term[0], term[1].count(self.minus), term[1]))
        text = " + ".join(term for _, term in written)
        return text.replace(f"+ {self.minus}", f"{self.minus} ")

    def _product(self, formula: Any, rests: Mapping[Any, Sequence[Any]]) -> str:
        number, factors = formula.as_coeff_Mul()
        powers = sorted(factors.as_powers_dict().items(), key=lambda pair: _place(pair[0], rests))
        above, below = ([b for b, power in powers for _ in range(sign * power)] for sign in (1, -1))
        if abs(abs(number) - 1) > 1e-12 or not above:
            above.insert(0, abs(number))
        top, bottom = (
            self._factors(part, rests, is_bare=self.has_fraction_bar and bool(below))
            for part in (above, below)
        )
        if below and self.has_fraction_bar:
            top = rf"\frac{{{top}}}{{{bottom}}}"
        elif below:
            top += "/" + (self.brackets.format(bottom) if len(below) > 1 else bottom)
        return self.minus * bool(number < 0) + top

    def _factors(self, factors: list[Any], rests: Mapping[Any, Sequence[Any]], is_bare: bool) -> str:
        is_alone = is_bare and len(factors) == 1
        return self.times.join(
            (self.brackets if (f.is_Add or f in rests) and not is_alone else "{}").format(
                self.formula(f, rests)
            )
            for f in factors
        )


def _place(factor: Any, rests: Mapping[Any, Sequence[Any]]) -> tuple[int, str]:
    if not factor.is_Symbol:
        return 3, ""
    return (1 if factor in rests else {"ν": 0, "η": 2}.get(factor.name[0], 4)), factor.name


TEXT = Notation("·", "−", "({})", str, str, has_fraction_bar=False)
LATEX = Notation(r" \cdot ", "-", r"\left({}\right)", _latex_symbol, _latex_number, has_fraction_bar=True)
