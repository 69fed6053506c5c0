"""Which of NVIDIA's cards draws, and what is said when none does."""

import functools
import warnings

import pytest

import texelcast as tc
from texelcast.batch import cluster
from texelcast.errors import warn
from texelcast.gpu.drivers import choice, nvidia, system

from .egl import NvidiaEgl

pytestmark = [pytest.mark.once, pytest.mark.linux]


@pytest.fixture
def card(tmp_path, monkeypatch):
    """The machine has one, as far as /dev tells."""
    (tmp_path / "nvidia0").touch()
    monkeypatch.setattr(nvidia, "NODES", tmp_path)
    monkeypatch.setattr(nvidia, "warn_once", functools.cache(warn))
    monkeypatch.setattr(choice, "MODULES", {"opengl": "system", "software": "software"})
    monkeypatch.setattr(choice, "_may_have_gpu", lambda: True)
    monkeypatch.delenv(nvidia.VARIABLE, raising=False)


@pytest.fixture
def egl(card, monkeypatch):
    egl = NvidiaEgl()
    monkeypatch.setattr(system, "_library", lambda: egl)
    return egl


def name_of(renderer):
    with renderer:
        return renderer.device_name


def test_with_no_variable_the_first_card_draws_and_cuda_is_left_alone(egl):
    assert name_of(tc.Renderer()) == "card c"
    assert not egl.cuda_was_started


@pytest.mark.parametrize(("value", "name"), [("0", "a"), ("1", "b"), ("2", "c"), ("1,2", "b"), ("GPU-b,GPU-a", "b")])
def test_the_first_visible_card_draws_and_numbers_stay_egls(egl, monkeypatch, value, name):
    monkeypatch.setenv(nvidia.VARIABLE, value)
    assert name_of(tc.Renderer()) == f"card {name}"
    assert [name_of(tc.Renderer(number)) for number in range(3)] == ["card c", "card a", "card b"]


@pytest.mark.parametrize("value", ["", "-1", "NoDevFiles"])
def test_with_every_card_hidden_the_cpu_draws_and_says_why(egl, monkeypatch, value):
    monkeypatch.setenv(nvidia.VARIABLE, value)
    with pytest.warns(tc.TexelcastWarning, match="CPU is drawing, since CUDA_VISIBLE_DEVICES hides every card"):
        assert "llvmpipe" in name_of(tc.Renderer())


def test_a_variable_that_cannot_be_obeyed_is_named(egl, monkeypatch):
    egl.has_cuda = False
    monkeypatch.setenv(nvidia.VARIABLE, "1")
    with pytest.warns(tc.TexelcastWarning, match="CUDA_VISIBLE_DEVICES is not obeyed"):
        assert name_of(tc.Renderer()) == "card c"


def test_a_batchs_workers_take_turns_over_the_visible_cards(egl, monkeypatch):
    monkeypatch.setenv(nvidia.VARIABLE, "1,0")
    workers = [cluster._renderer.__wrapped__(rank, None, "auto", "gpu") for rank in range(3)]
    assert list(map(name_of, workers)) == ["card b", "card a", "card b"]


@pytest.mark.parametrize(
    ("libraries", "remedy"),
    [
        ([], "NVIDIA_DRIVER_CAPABILITIES=graphics"),
        (["libEGL_nvidia.so.0"], "apt-get install libegl1"),
        (["libEGL_nvidia.so.0", "libEGL.so.1"], "10_nvidia.json"),
    ],
)
def test_a_card_that_is_out_of_reach_is_named_once(card, monkeypatch, libraries, remedy):
    monkeypatch.setattr(nvidia, "_can_load", libraries.__contains__)
    software = [offer for offer in system.offers() if offer.is_software]
    monkeypatch.setattr(system, "offers", lambda: software)
    name_of(tc.Renderer(software[0].number))  # it was asked for
    with warnings.catch_warnings(record=True, action="always") as given:
        name_of(tc.Renderer())
        name_of(tc.Renderer())
    assert [remedy in str(each.message) for each in given] == [True]
    assert given[0].filename == __file__


@pytest.mark.heavy
class TestWithTensors:
    @pytest.fixture(autouse=True)
    def torch(self, egl):
        import torch

        from texelcast.torch import cards

        cards._on_card.cache_clear()
        yield torch
        cards._on_card.cache_clear()

    @pytest.fixture
    def drawn_on(self, monkeypatch):
        from texelcast.gpu.device import Device

        names, call = set(), Device.call
        monkeypatch.setattr(Device, "call", lambda device, work: names.add(device.name) or call(device, work))
        return names

    @pytest.mark.parametrize(("device", "name"), [("cuda", "card a"), ("cuda:1", "card b"), (2, "card c")])
    def test_a_context_of_nvdiffrasts_draws_on_its_card(self, torch, drawn_on, device, name):
        from texelcast.compat import nvdiffrast as dr

        corners = torch.tensor([[[-1.0, -1, 0, 1], [3, -1, 0, 1], [-1, 3, 0, 1]]])
        rast, _ = dr.rasterize(dr.RasterizeCudaContext(device), corners, torch.tensor([[0, 1, 2]]), (4, 4))
        assert (rast[..., 3] == 1).all() and drawn_on == {name}

    def test_a_tensor_is_drawn_on_the_card_that_holds_it(self, torch, drawn_on, monkeypatch):
        import texelcast.torch as tt
        from texelcast.torch import cards

        cuda_number = cards._cuda_number
        monkeypatch.setattr(cards, "_cuda_number", lambda device: cuda_number(torch.device("cuda", 1)))
        monkeypatch.setenv(nvidia.VARIABLE, "2,0")
        camera = tc.Camera.look_at((0, 0, 4), (0, 0, 0))
        assert tt.render(torch.eye(3), torch.tensor([[0, 1, 2]]), camera, (16, 16)).mask.any()
        assert drawn_on == {"card a"}

    def test_the_variable_chooses_before_a_tensor_and_a_card_out_of_reach_is_named(self, monkeypatch):
        from texelcast.torch.cards import renderer_for

        assert renderer_for("cpu", None) is None
        with pytest.warns(tc.TexelcastWarning, match="does not reach cuda:5"):
            assert renderer_for("cuda:5") is None
        monkeypatch.setenv("TEXELCAST_DEVICE", "0")
        assert renderer_for("cuda:1") is None
