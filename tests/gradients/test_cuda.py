"""Programs that ask for CUDA, on a machine that may have none."""

from pathlib import Path

import pytest

from ..helpers import python, texelcast

pytestmark = pytest.mark.once


def test_a_program_runs_unedited():
    done = texelcast("run", "--cuda", "cpu", Path(__file__).with_name("hard_coded_cuda.py"), timeout=300)
    assert (done.returncode, done.stdout) == (0, "9 32 True\n"), done.stderr


def test_it_is_on_only_when_it_is_asked_for():
    code = """
        import torch, texelcast.compat
        zeros = torch.zeros
        texelcast.compat.install()
        print(torch.zeros is zeros)
        texelcast.compat.install(cuda="cpu")
        print(torch.zeros(1, device="cuda").device)
    """
    assert python(code).split() == ["True", "cpu"]
