"""From dates, zones and step lengths to the horizon and its instants."""
