"""Where `Hub` and `Result` find what `methods.py` supplies. Filling it imports neither of them."""

from typing import Any

hub_methods: Any = None
result_methods: Any = None
