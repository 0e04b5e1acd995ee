"""SymPy and text, in and out."""
