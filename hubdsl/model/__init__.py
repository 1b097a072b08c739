"""The records of a checked hub: the checker makes them, and every later stage reads them."""
