"""Each function of the shaders has a numpy twin, or twins.toml says why not."""

import re
import tomllib

import numpy as np
import pytest

from ..helpers import ROOT
from .reading import functions_in

pytestmark = pytest.mark.once

SHADERS = ROOT / "shaders"
NAMES = sorted(path.relative_to(SHADERS).as_posix() for kind in ("glsl", "comp") for path in SHADERS.rglob(f"*.{kind}"))
LISTED = tomllib.loads((ROOT / "tests/shaders/twins.toml").read_text(encoding="utf-8"))
HOMES = ("reference/**/*.py", "scene/lens/*.py", "scene/splats/*.py", "values/color.py")
TWINS = {
    name
    for pattern in HOMES
    for path in (ROOT / "app/texelcast").glob(pattern)
    for name in re.findall(r"def _?(\w+)", path.read_text(encoding="utf-8"))
}


def test_each_function_has_a_twin_or_is_listed():
    for name in NAMES:
        listed = LISTED.get(name, {})
        functions = set(functions_in((SHADERS / name).read_text(encoding="utf-8"))) - {"main"}
        assert functions - TWINS == {*listed.get("within", ()), *listed.get("bookkeeping", ())}, name


def test_what_is_listed_exists():
    assert LISTED.keys() <= set(NAMES)
    for twin in (twin for listed in LISTED.values() for twin in listed.get("within", {}).values()):
        assert hasattr(np, twin.removeprefix("numpy.")) if twin.startswith("numpy.") else twin in TWINS, twin


def test_no_mapping_is_left_to_the_list():
    assert not [name for name in LISTED if name.startswith("mapping/")]
