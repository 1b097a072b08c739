"""From the place where the parser stopped to a message that says what is wrong."""
