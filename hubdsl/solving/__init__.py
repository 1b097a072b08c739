"""From a checked hub to an audited result, or to the reason why there is none."""
