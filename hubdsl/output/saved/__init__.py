"""From results and studies to files that reopen without the model, and back."""
