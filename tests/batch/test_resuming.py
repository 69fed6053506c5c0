"""A dataset never loses finished work."""

import json
import shutil
import signal
import sys
import textwrap
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.batch import manifest

from ..files.samples import OBJ, write_obj
from ..helpers import ROOT, run
from .test_batch import SMALL, contents

BOTH = {"outputs": ("color", "depth")}


def listed(output):
    return json.loads((output / "manifest.json").read_text())["models"]


def views_of(output):
    return {name: data for name, data in contents(output).items() if "view_" in name}


def test_a_missing_input_is_refused_before_anything_is_written(tmp_path, models):
    tc.batch(models, tmp_path / "out", **SMALL)
    before = contents(tmp_path / "out")
    for output in ("out", "new"):
        with pytest.raises(tc.TexelcastError, match="modles: there is no such"):
            tc.batch([models[0], tmp_path / "modles"], tmp_path / output, **SMALL)
    assert contents(tmp_path / "out") == before and not (tmp_path / "new").exists()


def test_a_run_on_one_model_keeps_the_others_listed(tmp_path, models):
    (tmp_path / "models/broken.obj").write_text("f")
    tc.batch(tmp_path / "models", output := tmp_path / "out", **SMALL)
    before = contents(output)
    assert tc.batch(models[1], output, **SMALL).skipped == models[1:] and contents(output) == before


def test_fewer_views_and_outputs_delete_nothing_unless_asked(tmp_path, models):
    tc.batch(models, output := tmp_path / "out", **SMALL, **BOTH)
    before, fewer = views_of(output), SMALL | {"views": 1}
    assert tc.batch(models, output, **fewer).skipped == models and views_of(output) == before
    assert [len(model["views"]) for model in listed(output)] == [2, 2]

    with pytest.warns(tc.TexelcastWarning, match="other settings"):
        tc.batch(models, output, **fewer, seed=5)
    assert {Path(name).name for name, data in views_of(output).items() if data != before[name]} == {"view_0000.png"}
    (earlier,) = listed(output)[0]["earlier"]
    assert earlier["settings"]["seed"] == 0
    assert [view["files"] for view in earlier["views"]] == [["view_0000.npz"], ["view_0001.png", "view_0001.npz"]]

    assert tc.batch(models, output, **fewer, seed=5, prune=True).skipped == models
    assert {Path(name).name for name in views_of(output)} == {"view_0000.png"} and "earlier" not in listed(output)[0]


def test_more_views_and_outputs_are_added_to_those_that_exist(tmp_path, models):
    tc.batch(models, tmp_path / "at once", **SMALL | {"views": 3}, **BOTH)
    for step in ({"views": 1}, {"outputs": "depth"}, {"views": 3}):
        assert tc.batch(models, tmp_path / "by steps", **SMALL | step).rendered == models
    assert views_of(tmp_path / "by steps") == views_of(tmp_path / "at once")


@pytest.mark.parametrize("carry", [shutil.move, shutil.copytree])
def test_a_dataset_resumes_after_it_and_its_models_have_moved(tmp_path, carry):
    for name, x in (("a", 2), ("b", 2), ("c", 3)):
        write_obj(tmp_path / "old/models" / name, OBJ.replace("v 2 0", f"v {x} 0"))
    tc.batch(tmp_path / "old/models", tmp_path / "old/out", **SMALL)
    folders = [model["folder"] for model in listed(tmp_path / "old/out")]
    new = Path(carry(tmp_path / "old", tmp_path / "new"))
    write_obj(new / "models/a", OBJ.replace("v 2 0", "v 9 0"))
    sources = [new / "models" / name / "model.obj" for name in "abc"]
    assert tc.batch(new / "models", new / "out", **SMALL).skipped == sources[1:]
    assert [(Path(model["source"]), model["folder"]) for model in listed(new / "out")] == list(
        zip(sources, folders, strict=True)
    )


def test_a_copy_of_a_model_does_not_take_over_the_originals_folder(tmp_path):
    for name in "ab":
        assert tc.batch(write_obj(tmp_path / name), tmp_path / "out", **SMALL).rendered
    assert len(listed(tmp_path / "out")) == 2


def test_names_keep_their_letters():
    names = [manifest.folder_name(Path(f"/m/{name}.obj"))[:-13] for name in ("椅子", "Tu\u0308r", "कुर्सी", "a/b:c ?")]
    assert names == ["椅子", "Tür", "कुर्सी", "b_c"]


@pytest.mark.posix
def test_a_version_1_folder_is_taken_up_as_it_is(tmp_path):
    """The fixture says MODELS for the folder that its model was in, and HASH for what that made of the name."""
    source = Path(shutil.copy(ROOT / "tests/fixtures/wedge.obj", tmp_path))
    for name, data in contents(ROOT / "tests/fixtures/batch-v1").items():
        path = tmp_path / "out" / name.replace("wedge-HASH", manifest.folder_name(source))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            data.replace(b"MODELS", bytes(tmp_path)).replace(b"wedge-HASH", manifest.folder_name(source).encode())
        )
    before = contents(tmp_path / "out")
    assert tc.batch(source, tmp_path / "out", outputs=("color", "depth"), **SMALL).skipped == [source]
    assert contents(tmp_path / "out") == before
    assert manifest.folder_name(Path("/models/My chair.obj")) == "My_chair-e944445ebe18"


def test_a_version_1_folder_that_moved_resumes_and_its_seed_gives_the_same_views(tmp_path):
    source = Path(shutil.copy(ROOT / "tests/fixtures/wedge.obj", tmp_path))
    output = shutil.copytree(ROOT / "tests/fixtures/batch-v1", tmp_path / "out")
    before, cameras = views_of(output), listed(output)[0]["views"]
    assert tc.batch(source, output, **SMALL, **BOTH).skipped == [source] and views_of(output) == before
    (output / "wedge-HASH/view_0001.png").unlink()
    with pytest.warns(tc.TexelcastWarning, match="another version's shading"):
        tc.batch(source, output, **SMALL, **BOTH)
    for key in "KRt":
        assert_allclose(listed(output)[0]["views"][1][key], cameras[1][key], atol=1e-12)


@pytest.mark.posix
def test_sigterm_leaves_no_temporary_file(tmp_path):
    code = """
        import os, signal
        os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)
        tc.batch("cube", "out", size=(8, 8), progress=False)
    """
    done = run("-c", "import texelcast as tc\n" + textwrap.dedent(code), cwd=tmp_path)
    assert (done.returncode, done.stderr) == (143, "")
    for name in contents(tmp_path):  # the files that were being written get finished
        assert name.endswith(".png") and tc.read_image(tmp_path / name).shape == (8, 8, 4)


@pytest.mark.posix
def test_ctrl_c_during_the_imports_gives_no_traceback(tmp_path):
    (tmp_path / "numpy.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)")
    for words in (["-m", "texelcast"], [Path(sys.executable).with_name("texelcast")]):
        done = run(*words, "batch", "cube", "-o", "out", cwd=tmp_path, PYTHONPATH=str(tmp_path))
        assert (done.returncode, done.stderr) == (-signal.SIGINT, "")
    assert "KeyboardInterrupt" in run("-c", "import texelcast", PYTHONPATH=str(tmp_path)).stderr
