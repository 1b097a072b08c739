"""From a model's text to the same model in the one style."""
