"""Dimensions, and the reading of unit texts. Values are held in base units: kWh, h, m, K, each currency."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs

CURRENCIES = frozenset(
    "AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK EGP ETB EUR GBP GHS HKD HUF IDR ILS INR IRR ISK JPY "  # noqa: SIM905
    "KES KRW KZT MAD MXN MYR NGN NOK NZD PEN PHP PKR PLN QAR RON RSD RUB SAR SEK SGD THB TND TRY TWD TZS UAH "
    "UGX USD VND XAF XOF ZAR".split()
)
COMMON = tuple(
    "kW kWh h kg m3 m2 m K MW MWh W Wh GW GWh J kJ MJ GJ "  # noqa: SIM905
    "Btu MMBtu therm s min d a g t l Nm3 km °C bar EUR USD ct".split()
)
_SPELLINGS = {"€": "EUR", "$": "USD", "£": "GBP", "%": "percent", "°C": "degC", "°F": "degF"}
_MONEY_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_CENTS = ("ct", "cent", "cents")
# Each of these is read in more than one way.
_AMBIGUOUS = {
    "month": (
        "months differ in length, so charge by month instead: `5 EUR/kW * peak(flow, per = month)` "
        "for a demand charge, `mean(20 EUR, per = month)` for a fee"
    ),
    **dict.fromkeys(("°N", "°S", "°E", "°W"), "write `°` alone; south and west are negative"),
    "mt": "write `t` for the tonne, `Mt` for a million",
    "mW": "write `MW` for megawatts; a milliwatt is `0.001 W`",
    "mWh": "write `MWh` for megawatt hours; a milliwatt hour is `0.001 Wh`",
}
# The trades' own spellings, in which `M` is a thousand to some and a million to others.
_TRADE_SPELLINGS = {
    r"(?i:mm|mio|mil|b|bn)[NS]?m\^?3|(?i:k|m|mm|b)s?cm": (
        "write the number out in `m3` or `Nm3`, as in `1e6 m3`; `Ml` is 1000 m3, and `Gl` a million"
    ),
    r"(?i:[ckmbt]?|mm)(?i:s?cf)|(?i:mm)ft\^?3": "write `1000 ft3` for an Mcf, `1e6 ft3` for an MMcf",
    r"(?i:(k|m|mm)?gal(lon)?s?)": "write `3.785 l` for each US gallon, `4.546 l` for each imperial one",
    r"(?!MMBtu|MMBTU|mBtu|mBTU)(?i:mm?btu)": "write `kBtu` for a thousand Btu, `MMBtu` for a million",
    r"(?i:mm)(lb|therm)s?|(?i:(m|mm)?dth)": "write the number out, as in `1e6 lb`, or `10 therm` for a Dth",
}
_PART = re.compile(r"(.*?)(?:\^(-?\d{1,2})|(?<=[a-z])([23]))?")


@attrs.frozen(cache_hash=False)
class Dimension:
    powers: tuple[tuple[str, Fraction], ...] = ()

    @classmethod
    def of(cls, **powers: float) -> Dimension:
        return cls(tuple(sorted((name, Fraction(power)) for name, power in powers.items() if power)))

    def power_of(self, name: str) -> Fraction:
        return dict(self.powers).get(name, Fraction(0))

    @property
    def is_money(self) -> bool:
        return any(name in CURRENCIES and power > 0 for name, power in self.powers)

    def __mul__(self, other: Dimension) -> Dimension:
        if not (self.powers and other.powers):
            return self if self.powers else other
        powers = dict(self.powers)
        for name, power in other.powers:
            powers[name] = powers.get(name, 0) + power
        return Dimension(tuple(sorted(item for item in powers.items() if item[1])))

    def __truediv__(self, other: Dimension) -> Dimension:
        return self * other**-1

    def __pow__(self, exponent: int | Fraction) -> Dimension:
        return Dimension(tuple((name, power * exponent) for name, power in self.powers if exponent))


PLAIN = Dimension()
TIME = Dimension.of(time=1)
TEMPERATURE = Dimension.of(temperature=1)
POWER = Dimension.of(energy=1, time=-1)


@attrs.frozen
class Unit:
    text: str
    factor: float  # base units in one of this
    dimension: Dimension
    offset: float = 0.0  # of °C and °F

    def times_hour(self) -> Unit:
        """The amount that goes with a rate: kWh for kW, m3 for m3/h."""
        if self.text.endswith("/h") and self.text != "1/h":
            text = self.text.removesuffix("/h")
        elif re.fullmatch(r"[kMGT]?W", self.text):
            text = self.text + "h"
        else:
            text = f"{self.text}·h" if self.text else "h"
        return Unit(text, self.factor, self.dimension * TIME)

    def per(self, other: Unit) -> Unit:
        below = f"({other.text})" if re.search("[/·]", other.text) else other.text
        text = f"{self.text or 1}/{below}"
        return Unit(text, self.factor / other.factor, self.dimension / other.dimension)

    def squared(self) -> Unit:
        text = f"({self.text})^2" if re.search("[/·^]", self.text) else f"{self.text}^2"
        return Unit(text, self.factor**2, self.dimension**2)

    def show(self, value: float) -> str:
        """A value in base units, as text in this unit."""
        return f"{(value - self.offset) / self.factor:.6g} {self.text}".strip()


ONE = Unit("", 1.0, PLAIN)
HOUR = Unit("h", 1.0, TIME)
DEGREE = Unit("°", 1.0, Dimension.of(angle=1))

_PREFIXED = {"": 1e-3, "k": 1.0, "M": 1e3, "G": 1e6}
_KILOGRAM = 1 / 3.6e6 / 3600**2  # J·s²/m²
_MASS = Dimension.of(energy=1, time=2, length=-2)
# What pint makes of the everyday units. Most models need no others, and so start without loading it.
EVERYDAY = {
    unit.text: unit
    for unit in (
        *(Unit(f"{prefix}W", factor, POWER) for prefix, factor in _PREFIXED.items()),
        *(Unit(f"{prefix}Wh", factor, POWER * TIME) for prefix, factor in _PREFIXED.items()),
        *(
            Unit(n, f, TIME)
            for n, f in {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "a": 8760.0}.items()
        ),
        *(Unit(n, f * _KILOGRAM, _MASS) for n, f in {"g": 1e-3, "kg": 1.0, "t": 1e3}.items()),
        Unit("m", 1.0, Dimension.of(length=1)),
        Unit("Nm3", 1.0, Dimension.of(normal_volume=1)),
        Unit("%", 0.01, PLAIN),
        Unit("K", 1.0, TEMPERATURE),
        Unit("°C", 1.0, TEMPERATURE, 273.15),
    )
}


class UnknownUnit(Exception):
    def __init__(self, part: str, hint: str | None = None) -> None:
        self.part, self.hint = part, hint


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str, currency: str | None = "EUR") -> Unit:
    """`currency` is the one that `ct` is a hundredth of; None where the model has several."""
    factor, dimension, offset = 1.0, PLAIN, 0.0
    parts = unicodedata.normalize("NFKC", text).split("/")
    for position, part in enumerate(parts):
        if position == 0 and part == "1":
            continue
        name, exponent = split_exponent(part)
        if hint := refused_spelling(part):
            raise UnknownUnit(part, hint)
        unit = _named_unit(name, currency)
        try:
            factor = factor / unit.factor**exponent if position else unit.factor**exponent
        except ArithmeticError:
            raise UnknownUnit(part, "its exponent is too large") from None
        dimension *= unit.dimension ** (-exponent if position else exponent)
        if len(parts) == 1 and exponent == 1:
            offset = unit.offset
    if not 1e-150 < factor < 1e150:
        raise UnknownUnit(text, "its exponents are too large")
    return Unit(text, factor, dimension, offset)


def split_exponent(part: str) -> tuple[str, int]:
    if part.endswith("Nm3"):
        return part, 1
    match = _PART.fullmatch(part)
    assert match  # the pattern takes any text
    return match[1], int(match[2] or match[3] or 1)


def refused_spelling(part: str) -> str | None:
    """Advice on what to write in place of a refused spelling."""
    return next((hint for pattern, hint in _TRADE_SPELLINGS.items() if re.fullmatch(pattern, part)), None)


def _named_unit(name: str, currency: str | None) -> Unit:
    if name in _AMBIGUOUS:
        raise UnknownUnit(name, _AMBIGUOUS[name])
    if name in _CENTS:
        if currency is None:
            raise UnknownUnit(name, "the model has several currencies, so write the amount in one of them")
        return Unit(name, 0.01, Dimension.of(**{currency: 1}))
    for prefix, factor in _MONEY_PREFIXES.items():
        code = name.removeprefix(prefix)
        if (code := _SPELLINGS.get(code, code)) in CURRENCIES:
            return Unit(name, factor, Dimension.of(**{code: 1}))
    if name in ("°", "deg"):
        return attrs.evolve(DEGREE, text=name)
    return EVERYDAY.get(name) or physical_unit(name)


@functools.lru_cache(maxsize=4096)
def prefix_and_stem(name: str) -> tuple[str, str]:
    """The names in units.txt of a unit's prefix and stem: `mega` and `pound` for `Mlb`."""
    spelt = _SPELLINGS.get(name, name)
    readings = _registry().parse_unit_name(spelt) if spelt.isidentifier() else ()
    # Only `ms` has a use among the prefixed times, and `ha`, `Pa` and `cd` must not be read as such.
    readings = [
        r for r in readings if not (r[0] and re.match("hour|minute|day|week|year|degree|percent", r[1]))
    ]
    if not readings:
        raise UnknownUnit(name)
    prefix, stem, _ = min(readings, key=lambda reading: len(reading[0]))
    return prefix, stem


@functools.lru_cache(maxsize=4096)
def physical_unit(name: str) -> Unit:
    registry, (prefix, stem) = _registry(), prefix_and_stem(name)
    zero, one = (registry.Quantity(amount, prefix + stem).to_root_units() for amount in (0.0, 1.0))
    powers = {axis.strip("[]"): power for axis, power in one.dimensionality.items()}
    factor = one.magnitude if not zero.magnitude else round(one.magnitude - zero.magnitude, 12)
    return Unit(name, float(factor), Dimension.of(**powers), float(zero.magnitude))


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(Path(__file__).with_name("units.txt"))


def unit_for(dimension: Dimension, preferred: Iterable[Unit] = ()) -> Unit:
    """A unit that an engineer would write for a dimension, built from `preferred` if possible."""
    return _unit_for(dimension, tuple(preferred))


@functools.lru_cache(maxsize=1024)  # a controller asks for the same ones in each cycle
def _unit_for(dimension: Dimension, preferred: tuple[Unit, ...]) -> Unit:
    if dimension == PLAIN:
        return ONE
    money = [parse_unit(name) for name, _ in dimension.powers if name in CURRENCIES]
    usual = [*preferred, *money, *map(parse_unit, (*COMMON[:8], "Nm3", "°"))]
    for unit in _combinations(list(dict.fromkeys(unit for unit in usual if unit.text and not unit.offset))):
        if unit.dimension == dimension:
            return unit
    names = {"energy": "kWh", "time": "h", "length": "m", "temperature": "K", "normal_volume": "Nm3"}
    parts = (names.get(name, name) + (f"^{power}" if power != 1 else "") for name, power in dimension.powers)
    return Unit("·".join(parts), 1.0, dimension)


def _combinations(units: list[Unit]) -> Iterator[Unit]:
    for unit in units:
        yield unit
        yield unit.times_hour()
    yield from (unit.per(HOUR) for unit in (ONE, *units))
    yield from (unit.squared() for unit in units)
    yield from (above.per(below) for above in (*units, ONE) for below in units)
    yield from (unit.squared().times_hour() for unit in units)
    yield from (above.per(below).per(HOUR) for above in units for below in units)
    yield from (above.per(below.squared()).per(HOUR) for above in units for below in units)
