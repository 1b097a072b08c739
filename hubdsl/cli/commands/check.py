from __future__ import annotations

from hubdsl.cli import options
from hubdsl.cli.shell import load_hub, print_json, reporting
from hubdsl.cli.streams import say


def check(
    file: options.File,
    settings: options.Set = None,
    data: options.Data = None,
    variant: options.Variant = None,
    limit: options.Limit = None,
    json: options.Json = False,
) -> None:
    """Find the mistakes in a model and its data, without solving it.

    Example: hubdsl check site.hub
    """
    with reporting(json):
        hub = load_hub(file, settings, data, limit, variant)
        variants = list(hub.business_case.variants) if variant is None else []
        if variants:
            from hubdsl.studies.variants import checked_variants

            checked_variants(hub, variants)
        counts = {"carrier": len(hub.carriers), "component": len(hub.components), "step": hub.horizon.steps}
        if len(hub.cases.scenarios) > 1:
            counts["scenario"] = len(hub.cases.scenarios)
        if hub.cases.periods:
            counts["period"] = len(hub.cases.periods)
        if variants:
            counts["variant"] = len(variants)
        if warnings := sum(diagnostic.severity == "warning" for diagnostic in hub.diagnostics):
            counts["warning"] = warnings
        if json:
            print_json({"status": "ok"}, hub.diagnostics)
        else:
            say(
                f"{file} has no errors: "
                + ", ".join(f"{n} {noun}{'s' * (n != 1)}" for noun, n in counts.items())
            )
