"""Examines a device: whether it draws what the reference does, and how fast."""

from .checks import run_checks, trials
from .speed import speed_report

__all__ = ["run_checks", "speed_report", "trials"]
