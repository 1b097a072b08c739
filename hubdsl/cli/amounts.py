"""Numbers in flags, which people write with a unit as often as without."""

import re

import typer

_SECONDS = {"": 1, "s": 1, "min": 60, "h": 3600}


def share(text: str | float) -> float:
    """`0.05` or `5%`."""
    written = str(text).strip()
    try:
        return float(written.removesuffix("%")) / (100 if written.endswith("%") else 1)
    except ValueError:
        raise typer.BadParameter(f"`{text}` is not a share; write 0.5% or 0.005") from None


def seconds(text: str) -> float:
    """`90`, `90s`, `5min` or `2h`."""
    number = re.sub(r"(s|min|h)$", "", text.strip())
    try:
        return float(number) * _SECONDS[text.strip().removeprefix(number)]
    except ValueError:
        raise typer.BadParameter(f"`{text}` is not a time; write seconds, or 5min or 2h") from None
