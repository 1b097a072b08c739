"""A controller for home.hub: plan a day ahead, carry out the first hours, and plan again."""

from pathlib import Path

import hubdsl

hub = hubdsl.load(Path(__file__).with_name("home.hub"))
for _ in range(7):
    plan = hubdsl.solve(hub)
    state = plan.state(after="2 h")  # a real controller would go on after each step
    state["battery.level"] -= 0.05  # here go the measured values
    print(
        f"{state['@time']}  battery {state['battery.level']:4.1f} kWh  car {state['car.level']:4.1f} kWh  "
        f"rooms {state['rooms.air']:.1f} °C"
    )
    hub = hub.update(state=state)
