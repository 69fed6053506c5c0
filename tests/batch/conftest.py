import pytest

from ..files.samples import OBJ, write_obj


@pytest.fixture
def models(tmp_path):
    """Two models with the same name."""
    return [write_obj(tmp_path / "models" / name, OBJ.replace("v 2 0", f"v {x} 0")) for name, x in (("a", 2), ("b", 3))]
