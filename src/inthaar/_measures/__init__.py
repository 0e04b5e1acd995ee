"""One family of measures a file: how it reduces to the engines, and its sampler."""
