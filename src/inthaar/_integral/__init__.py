"""From an integrand's atoms to its mean: which engine gets what, at which sizes, and how the parts add up."""
