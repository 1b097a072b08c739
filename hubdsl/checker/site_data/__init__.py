"""From a place, a weather file and a bill to series. Only these files load pvlib, demandlib and holidays."""
