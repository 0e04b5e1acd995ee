"""Partitions, permutations, pairings and graphs. Nothing here knows a dimension or a group."""
