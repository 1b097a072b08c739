"""Slots through which `Hub` and `Result` reach `methods.py` without importing later stages."""

from typing import Any

hub_methods: Any = None
result_methods: Any = None
