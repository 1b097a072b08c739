"""Results and studies as files that reopen without the model. `schema.py` checks what is read."""
