"""Sizes past which input is refused at once. Each is well above real use, and can be raised."""

import attrs

from hubdsl.diagnostics import ModelError, Span, error


@attrs.frozen(kw_only=True)
class Limits:
    model_size: int = 20_000_000  # bytes of one .hub file
    file_size: int = 500_000_000  # bytes of one data file on disk
    unpacked_size: int = 1_000_000_000  # bytes of one data file once unpacked
    nesting: int = 60  # brackets, blocks and imports inside each other
    steps: int = 2_000_000
    scenarios: int = 10_000
    components: int = 100_000
    program_size: int = 2_000_000_000  # variables times steps times scenarios

    def check(self, name: str, amount: float, what: str, span: Span | None = None) -> None:
        """Refuse `amount` if it is past the limit called `name`; `what` says what was counted."""
        limit = getattr(self, name)
        if amount > limit:
            hint = f"raise it with `--limit {name}=N`, or `limits=hubdsl.Limits({name}=N)` in Python"
            raise ModelError(error(f"{what}: {amount:,.0f} is past the limit of {limit:,}", span, hint))
