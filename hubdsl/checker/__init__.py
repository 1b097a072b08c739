"""From a syntax tree to a checked hub, or to diagnostics."""
