"""From the schedules of two variants to the business case of one against the other."""
