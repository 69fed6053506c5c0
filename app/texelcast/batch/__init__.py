"""Datasets: a run, one model's share of it, the cluster, and the manifest."""

from .run import BatchResult, batch

__all__ = ["BatchResult", "batch"]
