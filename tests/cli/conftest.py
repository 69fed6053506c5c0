import os
import shlex
import sys
import warnings

import pytest

import texelcast as tc
from texelcast import cli

from ..files.samples import write_obj
from ..helpers import noise


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in a folder with a model and an image, and returns what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "_show_warning", warnings.showwarning)  # so that tests can record warnings
    write_obj(tmp_path)
    tc.write_image("photo.png", noise(32, 48))

    def command(line, fails=False):
        monkeypatch.setattr(sys, "argv", ["texelcast", *shlex.split(line.replace(os.sep, "/"))])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        printed = "".join(capsys.readouterr()) + (stop.value.code if isinstance(stop.value.code, str) else "")
        assert bool(stop.value.code) == fails, printed
        return printed

    return command
