"""The library leaves its host's warnings as it found them."""

import threading
import warnings

import pytest

import texelcast as tc
from texelcast.errors import holding_warnings, warn

from .helpers import ROOT


def test_warnings_that_one_thread_holds_back_still_reach_another():
    filters = warnings.filters.copy()
    with holding_warnings() as held:
        assert warnings.filters == filters
        warn("ours")
        other = threading.Thread(target=warn, args=["theirs"])
        with pytest.warns(tc.TexelcastWarning, match="theirs"):
            other.start()
            other.join()
    assert held == ["ours"]


def test_nothing_changes_the_warning_filters():
    """`catch_warnings` restores what it found, so two threads that overlap leave the wrong filters for good."""
    for path in ROOT.glob("app/texelcast/**/*.py"):
        lines = path.read_text(encoding="utf-8").splitlines()
        assert not [line for line in lines if "catch_warnings(" in line or "filterwarnings(" in line], path
