"""Reads an expression back through a load."""

import numpy as np

import hubdsl
from tests.support import errors_in, model

BERLIN = "Europe/Berlin"
BAVARIA = 'location { country = "DE"; region = "BY" }'


def dated(start, end, step="1 h", zone=BERLIN):
    return f'from {start} to {end} step {step} zone "{zone}"'


YEAR = dated("2025-01-01", "2026-01-01")


def text(expression, time=YEAR, extra="", unit="kW"):
    return model(f"{extra}\ndemand probe: power {{ load = ({expression}) / (1 {unit}) * 1 kW }}", time=time)


def probed(expression, time=YEAR, extra="", unit="kW", **arguments):
    """The values by step (and case), and the hub."""
    hub = hubdsl.loads(text(expression, time, extra, unit), **arguments)
    return np.squeeze(hub.components["probe"].load.constant), hub


def warnings_of(hub):
    return " | ".join(d.message for d in hub.diagnostics if d.severity == "warning")


def refusal(*arguments, **more):
    (fault,) = errors_in(text(*arguments, **more))
    return f"{fault.message}; {fault.hint}"
