"""The run command, and the names that programs look for."""

import os
import textwrap

import pytest

from ..helpers import ROOT, texelcast

pytestmark = pytest.mark.once


def ran(folder, code, *words, **options):
    (folder / "program.py").write_text(textwrap.dedent(code))
    return texelcast("run", *(words or ["program.py"]), cwd=folder, **options)


def test_a_program_and_its_children_get_the_adapters(tmp_path):
    code = """
        import importlib.metadata, subprocess, sys
        print(importlib.metadata.version("pyribbit"), sys.argv[1:], flush=True)
        child = "import pyribbit.light as a, pyrender.version; print(a.Light is pyrender.Light, pyrender.__name__)"
        subprocess.run([sys.executable, "-c", child], check=True)
        sys.exit(3)
    """
    done = ran(tmp_path, code, "-m", "program", "--help", "-m")
    assert (done.returncode, done.stderr) == (3, "")
    assert done.stdout.splitlines() == ["0.1.46 ['--help', '-m']", "True texelcast.compat.pyrender"]


def test_another_program_pays_nothing_and_keeps_its_own_start(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/sitecustomize.py").write_text("print('own')")
    code = "import sys; print({'texelcast', 'numpy', 'torch'} & sys.modules.keys())"
    done = ran(tmp_path, code, PYTHONPATH=os.pathsep.join([str(tmp_path / "own"), str(ROOT)]))
    assert done.stdout.split()[-2:] == ["own", "set()"]


def test_a_missing_script_is_named(tmp_path):
    assert "no script absent.py" in texelcast("run", "absent.py", cwd=tmp_path).stderr
