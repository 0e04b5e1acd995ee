"""One algorithm a file, and the planner that chooses among them. No SymPy, no text."""
