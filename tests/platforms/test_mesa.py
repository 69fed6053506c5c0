"""Mesa's cache of shaders, which can end the process."""

import os
import subprocess
import sys

import pytest

from ..helpers import python

pytestmark = [pytest.mark.once, pytest.mark.linux]

WARP = """
import os, numpy as np, texelcast as tc
before = dict(os.environ)
print(tc.warp_perspective(np.full((8, 8), 7, np.uint8), np.eye(3), filter="nearest").max(), os.environ == before)
"""
ON_A_FULL_DISK = """
mount -t tmpfs -o size=64k none "$0" && mkdir "$0/mesa_shader_cache" && ! cat /dev/zero >"$0/ballast" && exec "$@"
"""


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["opengl", "software", "webgpu"])
def test_a_full_disk_does_not_stop_the_drawing(tmp_path, name):
    apart = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*apart, "true"], capture_output=True).returncode:
        pytest.skip("this system lets no process mount a disk of its own")
    command = [*apart, "sh", "-c", ON_A_FULL_DISK, tmp_path, sys.executable, "-c", WARP]
    variables = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "TEXELCAST_DRIVER": name}
    done = subprocess.run(command, capture_output=True, text=True, env=variables)
    assert (done.returncode, done.stdout) == (0, "7 True\n"), done.stderr


def test_mesa_gets_no_cache_under_a_quota_that_is_used_up(tmp_path):
    code = """
        import errno, os, unittest.mock
        os.posix_fallocate = unittest.mock.Mock(side_effect=OSError(errno.EDQUOT, "Disk quota exceeded"))
        print(bool(tc.Renderer().device_name))
    """
    assert python(code, XDG_CACHE_HOME=str(tmp_path)) == "True\n"
    assert not list(tmp_path.rglob("index"))


@pytest.mark.heavy
@pytest.mark.parametrize("variable", ["XDG_CACHE_HOME", "MESA_SHADER_CACHE_DIR"])
def test_each_mesa_has_a_cache_of_its_own_whose_index_has_no_holes(tmp_path, variable):
    for name in ("opengl", "software", "opengl"):
        assert python(WARP, TEXELCAST_DRIVER=name, **{variable: str(tmp_path)}) == "7 True\n"
    indexes = [path.stat() for path in tmp_path.rglob("index")]
    assert [512 * each.st_blocks >= each.st_size > 0 for each in indexes] == [True, True]
