"""Atoms inside atoms. Effects can charge each other in chains of any length, so nothing here recurses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping

from hubdsl.model.atoms.atom import Atom
from hubdsl.model.linear import Linear, Numbers, Symbol


def inner_symbols(atom: Atom) -> Iterator[Symbol]:
    return (symbol for x in atom.arguments for symbol in x.terms)


def innermost_first(
    symbols: Iterable[Symbol], atoms: Mapping[Symbol, Atom], enters: Callable[[Atom], bool] = lambda _: True
) -> list[Atom]:
    """The atoms among and inside the symbols, each once and after those that it holds."""
    found: list[Atom] = []
    seen: set[Symbol] = set()
    stack: list[tuple[Atom | None, Iterator[Symbol]]] = [(None, iter(symbols))]
    while stack:
        outer, rest = stack[-1]
        for symbol in rest:
            if symbol not in seen and (atom := atoms.get(symbol)) and enters(atom):
                seen.add(symbol)
                stack.append((atom, inner_symbols(atom)))
                break
        else:
            stack.pop()
            if outer:
                found.append(outer)
    return found


def spelt_out(linear: Linear, atoms: Mapping[Symbol, Atom]) -> Linear:
    """The expression with each effect replaced by its charges. Each effect is expanded only once."""
    sums = innermost_first(linear.terms, atoms, lambda atom: atom.is_transparent)
    if not sums:
        return linear
    weights: dict[Symbol, Numbers] = {atom.symbol: 0.0 for atom in sums}

    def passed_on(x: Linear) -> Linear:
        for symbol in (symbol for symbol in x.terms if symbol in weights):
            weights[symbol] = weights[symbol] + x.terms[symbol]
        return Linear({s: value for s, value in x.terms.items() if s not in weights}, x.constant)

    parts = [passed_on(linear)]
    parts += [passed_on(atom.arguments[0] * weights[atom.symbol]) for atom in reversed(sums)]
    return Linear.sum(parts)


def depths(atoms: Mapping[Symbol, Atom]) -> dict[Symbol, int]:
    """The nesting depth of each atom, not counting those that equal their argument."""
    found: dict[Symbol, int] = {}
    for atom in innermost_first(atoms, atoms):
        inner = max((found.get(symbol, 0) for symbol in inner_symbols(atom)), default=0)
        found[atom.symbol] = inner + (not atom.is_transparent)
    return found
