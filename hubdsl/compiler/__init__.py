"""From a checked hub to a sparse program."""
