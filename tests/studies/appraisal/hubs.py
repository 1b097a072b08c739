"""A year in two steps: 10 kW at 30 ct/kWh cost 26,280 EUR, and each kW of PV up to 20 saves 657 EUR."""

import hubdsl
from tests.support import model

YEAR = "2 steps of 4380 h"
ANNUITY = "1000 EUR/kW * annuity(5%, 20 a) * rating"


def solar(more="", charge=f"cost += {ANNUITY}", time=YEAR, terms="years = 20; discount = 5%", size=""):
    body = f"""source pv: power {{ size rating in kW {{ {size} }}; flow <= [0, 0.5] * rating; {charge} }}
variant today {{ pv.rating = 0 }}
variant solar {{ pv.rating = 20 kW }}
appraisal {{ {terms} }}
{more}"""
    return model(body, price=0.3, need=10, time=time)


def compared(text, solver="highs", **arguments):
    return hubdsl.compare(hubdsl.loads(text, **arguments), solver=solver, workers=1)


def solar_variant(*arguments, **keywords):
    return compared(solar(*arguments, **keywords)).variants["solar"]
