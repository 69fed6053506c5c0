import inspect
import pickle

import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.scene.material import samplers_of
from texelcast.scene.texture import Slot

from ..helpers import flat, noise

IMAGE = noise(4, 4)
IN_USE = {"emissive": "white", "transmission": 1, "thickness": 1, "attenuation_color": "red", "clearcoat": 1}
TWICE_ACROSS = tc.Mesh([(0, 0), (8, 0), (8, 4), (0, 4)], [[0, 1, 2, 3]], uv=[(0, 0), (2, 0), (2, 1), (0, 1)])


def picture(material, **options):
    return flat(tc.Node(TWICE_ACROSS, material), size=(8, 4), **options).color[..., :3]


def sampling(material):
    return {slot.name: (each.wrap, each.filter) for slot, each in samplers_of(material).items()}


def test_a_texture_is_drawn_with_its_own_wrap(backend):
    drawn = picture(tc.Material(tc.Texture(IMAGE, wrap="mirror", filter="nearest")), backend=backend)
    assert_array_equal(drawn[:, :4], IMAGE)
    assert_array_equal(drawn[:, 4:], IMAGE[:, ::-1])


@pytest.mark.parametrize("slot", list(Slot)[1:])
def test_the_released_keywords_mean_the_same(slot):
    name, usual = f"{slot.prefix}texture", IN_USE | {"sheen_color": "white"}
    new = tc.Material(**usual, **{name: tc.Texture(IMAGE, wrap=("clamp", "mirror"), filter="area")})
    old = tc.Material(
        **usual, **{name: IMAGE, f"{slot.prefix}wrap": ("clamp", "mirror"), f"{slot.prefix}filter": "area"}
    )
    assert sampling(new) == sampling(old) == {slot.name: (("clamp", "mirror"), "area")}
    assert getattr(new, f"{slot.prefix}wrap") == ("clamp", "mirror")
    assert_array_equal(getattr(new, name), IMAGE)


def test_what_a_texture_leaves_open_comes_from_the_material_and_not_from_another_texture():
    material = tc.Material(tc.Texture(IMAGE, wrap="clamp"), filter="area", normal_texture=tc.Texture(IMAGE))
    expected = {"BASE": (("clamp", "clamp"), "area"), "NORMAL": (("repeat", "repeat"), "area")}
    assert sampling(material) == expected
    assert sampling(material.replace(color="red")) == expected
    assert sampling(pickle.loads(pickle.dumps(material))) == expected
    assert sampling(material.replace(texture=tc.Texture(IMAGE)))["BASE"] == (("repeat", "repeat"), "area")


def test_the_filter_of_a_render_replaces_a_textures_own():
    small = IMAGE[:2, :2]
    own = tc.Material(tc.Texture(small, filter="nearest"))
    assert_array_equal(picture(own, filter="bilinear"), picture(tc.Material(small, filter="bilinear")))
    assert (picture(own) != picture(own, filter="bilinear")).any()


@pytest.mark.parametrize("suffix", [".glb", ".obj"])
def test_a_saved_texture_keeps_its_wrap(tmp_path, suffix):
    tc.save(tmp_path / f"a{suffix}", tc.Node(TWICE_ACROSS, tc.Material(tc.Texture(IMAGE, wrap="clamp"))))
    (material,) = (node.material for node in tc.load(tmp_path / f"a{suffix}").walk() if node.mesh)
    assert sampling(material)["BASE"][0] == ("clamp", "clamp")


def test_help_shows_no_wrap_or_filter_for_each_texture():
    names = inspect.signature(tc.Material).parameters
    assert [name for name in names if name.endswith(("wrap", "filter"))] == ["filter", "wrap"]


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="'normal_textur'; did you mean 'normal_texture'"):
        tc.Material(normal_textur=IMAGE)
    with pytest.raises(tc.TexelcastError, match=r"wrap .*did you mean 'clamp'"):
        tc.Texture(IMAGE, wrap="clmp")
    with pytest.warns(tc.TexelcastWarning, match="normal_wrap has no effect, since normal_texture has a wrap"):
        tc.Material(normal_texture=tc.Texture(IMAGE, wrap="clamp"), normal_wrap="mirror")
