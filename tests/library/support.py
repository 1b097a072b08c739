"""Models that import the library."""

import hubdsl
from tests.support import errors_in, model

SPRING = 'from 2025-03-29 12:00 to 2025-03-30 12:00 step {} zone "Europe/Berlin"'  # 23 hours
AUTUMN = 'from 2025-10-25 12:00 to 2025-10-26 12:00 step {} zone "Europe/Berlin"'  # 25 hours


def scenarios(first, second):
    return f"\nscenario a {{ probability = 50%; {first} }}\nscenario b {{ probability = 50%; {second} }}\n"


def loaded(body, data=None, **frame):
    return hubdsl.loads(model(f'import "library"\n{body}', **frame), data=data or {})


def solved(solver, body, roll=None, **frame):
    return hubdsl.solve(loaded(body, **frame), solver=solver, gap=1e-8, roll=roll)


def refusal(body, **frame):
    """The message and the hint of the one error, which must lead to the model's own line."""
    (error,) = errors_in(model(f'import "library"\n{body}', **frame))
    assert not error.labels[-1].span.source.name.startswith("<library>")
    return f"{error.message}; {error.hint}"


def controlled(hub, cycles):
    """The first step of each plan, where each cycle goes on from the state after that step."""
    steps = []
    for _ in range(cycles):
        result = hubdsl.solve(hub, solver="highs", gap=1e-8)
        steps.append({name: series[0] for name, series in result.series.items()})
        hub = hub.update(state=result.state())
    return {name: [step[name] for step in steps] for name in steps[0]}
