"""Readers of Gaussian splats. Each gives its numbers as a `Stored`."""
