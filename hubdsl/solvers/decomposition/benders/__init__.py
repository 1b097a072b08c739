"""From a long LP with sizes, peaks or caps to a solution and a proven bound, by Benders decomposition."""
