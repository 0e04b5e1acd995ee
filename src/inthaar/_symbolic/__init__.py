"""SymPy in and out. Nothing here knows how a mean is computed."""
