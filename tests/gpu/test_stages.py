"""A stage's declaration is held against its shader, and barriers follow from it."""

import re

import numpy as np
import pytest

import texelcast as tc
from texelcast.gpu import backend  # noqa: F401 (it imports every stage)
from texelcast.gpu.device import Device
from texelcast.gpu.drivers import opengl
from texelcast.gpu.stages import glsl
from texelcast.gpu.stages.declaration import Inputs, Reads, Role, Stage, WiringError, Writes
from texelcast.gpu.stages.kernel import SET_BY_THE_DEVICE
from texelcast.gpu.stages.resources import Barriers, Buffer
from texelcast.values import choices

from ..helpers import LENSES, ROOT, noise
from ..shaders.reading import access_of
from ..shaders.test_sources import busy_scene

pytestmark = pytest.mark.once

SCALING = """// Multiplies numbers.
//
// Switches:
//   NEGATES: whether their sign changes too.
#include "stages/dispatch.glsl"
layout(std430) buffer Given { float given[]; };
layout(std430) buffer Scaled { float scaled[]; };
uniform float gain;
void main() {
    int item = this_item();
    if (item < end_item) scaled[item] = given[item] * (NEGATES ? -gain : gain);
}
"""
DECLARED = {"given": Reads[Buffer], "scaled": Writes[Buffer], "gain": float, "NEGATES": bool}
SHIPPED = [kind for kind in Stage.__subclasses__() if kind.__module__.startswith("texelcast.")]
FILES = {  # for the switches that name one
    "EFFECT": ["render/post/picture.glsl"],
    "OUTLINES": ["render/visibility/coverage/spans.glsl", "render/visibility/coverage/arcs.glsl"],
}
FILES_BY_STAGE = {
    "Mipmap": {"STORAGE": "texture/texels.glsl"},
    "DepthTestOfBins": {"LISTS": "render/primitives/bins.glsl"},
    "DepthTest": {"LISTS": "render/visibility/coverage/lists.glsl"},
    "PhotoMipmap": {"STORAGE": "bake/photo.glsl"},
    "SourceMipmap": {"STORAGE": "warp/source.glsl"},
}


@pytest.fixture
def scale(monkeypatch):
    """Declares a stage for SCALING with those fields, and runs it on three numbers."""
    read, device = glsl.read, Device.headless()
    monkeypatch.setattr(glsl, "read", lambda name: SCALING if name == "scaling.comp" else read(name))

    def work(fields, changes):
        kind = type("Scaling", (Stage,), {"shader": "scaling", "__annotations__": fields})
        given, scaled = device.buffer(12), device.buffer(12)
        given.write(np.float32([1, 2, 3]))
        values = {"given": given, "scaled": scaled, "gain": 2.0, "NEGATES": True} | changes
        device.run(kind(**{name: values[name] for name in fields.keys() | changes.keys()}), 3)
        return device.read_words("testing", scaled, 3).view(np.float32).tolist()

    yield lambda fields=DECLARED, **changes: device.call(lambda: work(fields, changes))
    device.close()


def without(name):
    return {other: kind for other, kind in DECLARED.items() if other != name}


def test_a_stage_hands_its_fields_to_its_shader(scale):
    assert scale() == [-2, -4, -6]
    assert scale(NEGATES=False, gain=0.5) == [0.5, 1, 1.5]


@pytest.mark.parametrize(
    ("fields", "changes", "complaint"),
    [
        (DECLARED, {"gian": 1.0}, "has no input 'gian'; did you mean 'gain'"),
        (DECLARED, {"given": None}, "was given None for given"),
        (without("gain"), {}, "takes gain, which Scaling does not declare"),
        (without("given"), {}, "takes given, which Scaling does not declare"),
        (DECLARED | {"offset": float}, {"offset": 1.0}, "declares offset, which scaling.comp does not have"),
        (DECLARED | {"WIDE": bool}, {"WIDE": True}, "does not name WIDE among its switches"),
        (DECLARED | {"given": float}, {}, "given is an image or a buffer in scaling.comp"),
    ],
)
def test_a_mistake_in_the_wiring_raises(scale, fields, changes, complaint):
    with pytest.raises(WiringError, match=complaint):
        scale(fields, **changes)


def test_every_field_must_be_given_and_declared_once():
    class Group(Inputs):
        gain: float
        offset: float

    with pytest.raises(WiringError, match="Group was not given offset"):
        Group(gain=1)
    with pytest.raises(WiringError, match="declares gain twice"):
        type("Twice", (Inputs,), {"__annotations__": {"gain": float, "group": Group}})


def sources_of(kind):
    """With every mapping and filter, and each file that a switch may name."""
    switches = {"MAPPINGS": choices.options(choices.Mapping), "FILTERS": choices.options(choices.Filter)}
    switches |= FILES_BY_STAGE.get(kind.__name__, {})
    named = [{name: file} for name in FILES.keys() & kind.fields.keys() for file in FILES[name]]
    return [glsl.assemble(glsl.read(f"{kind.shader}.comp"), switches | each) for each in named or [{}]]


def named_as(role, kind):
    return {name for name, field in kind.fields.items() if field.role is role}


def test_each_shader_has_a_stage():
    shaders = {path.relative_to(ROOT / "shaders").with_suffix("").as_posix() for path in ROOT.glob("shaders/**/*.comp")}
    assert {kind.shader for kind in SHIPPED} == shaders


@pytest.mark.parametrize("kind", SHIPPED, ids=lambda kind: kind.__name__)
@pytest.mark.untranslated
@pytest.mark.once
def test_a_stage_declares_all_that_any_variant_reads_and_writes(kind):
    for source in sources_of(kind):
        access = access_of(source)
        assert access.used - SET_BY_THE_DEVICE <= kind.fields.keys()
        assert access.written == named_as(Role.WRITES, kind) & access.used


@pytest.mark.parametrize("shader", sorted({kind.shader for kind in SHIPPED}))
def test_a_shader_names_its_switches_and_no_others(shader):
    declared = set().union(*(named_as(Role.SWITCH, kind) for kind in SHIPPED if kind.shader == shader))
    assert glsl.switches_named_in(glsl.read(f"{shader}.comp")) == declared


class Commands:
    """Follows what the driver is told. What a dispatch touches is read from its source, not from its declaration."""

    def __init__(self, patch):
        self.hazards = set()
        self.barriers = 0
        self.dispatches = 0
        self._read = {}
        self._written = {}
        self._sources = {}
        self._after(patch, opengl.OpenGl, "compile", self._compiled)
        self._after(patch, opengl.OpenGl, "barrier", self._barrier)
        self._after(patch, opengl.GlProgram, "set", self._bound)
        self._after(patch, opengl.GlProgram, "dispatch", self._dispatched)
        for owner in (opengl.GlBuffer, opengl.GlImage):
            self._after(patch, owner, "write", lambda _, own, *rest: self._touch("a write", [], [own]))
            self._after(patch, owner, "copy_from", lambda _, own, other, *rest: self._touch("a copy", [other], [own]))
        self._after(patch, opengl.OpenGl, "read", self._downloaded)

    @staticmethod
    def _after(patch, owner, name, note):
        method = getattr(owner, name)

        def noted(*arguments):
            result = method(*arguments)
            note(result, *arguments)
            return result

        patch.setattr(owner, name, noted)

    def _compiled(self, program, driver, stage, source):
        self._sources[program] = stage, access_of(source)

    def _downloaded(self, _, driver, downloads):
        self._touch("a read", [each.source for each in downloads], [])

    def _barrier(self, *_):
        self.barriers += 1
        self._read.clear()
        self._written.clear()

    def _bound(self, _, program, inputs):
        self._inputs = {name: value for name, value in inputs.items() if program.inputs[name]}

    def _dispatched(self, _, program, groups):
        if self._inputs is None:  # a further share of the same items
            return
        stage, access = self._sources[program]
        reads = [*self._inputs.values(), *([] if isinstance(groups, int) else [groups])]
        writes = [value for name, value in self._inputs.items() if name in access.written]
        self._touch(stage, reads, writes)
        self._read |= dict.fromkeys(reads, stage)
        self._written |= dict.fromkeys(writes, stage)
        self._inputs = None
        self.dispatches += 1

    def _touch(self, who, reads, writes):
        self.hazards |= {f"{who} after {self._written[each]}" for each in (*reads, *writes) if each in self._written}
        self.hazards |= {f"{who} after {self._read[each]}" for each in writes if each in self._read}


def recorded(patch, work):
    commands = Commands(patch)
    with tc.Renderer(driver="opengl") as renderer:
        work(renderer)
    return commands


def cube(renderer):
    renderer.render(tc.load("cube"), size=(40, 30))


def much_else(renderer):
    renderer.render(busy_scene(), size=(40, 30), outputs=("color", "depth"))
    renderer.render(tc.load("arm").at(1), size=(40, 30), lighting="studio", shadows=True, background="environment")
    lens = next(each for each in LENSES.values() if each.lens == "fisheye")
    tc.reproject(noise(*lens.size[::-1]), lens, tc.Camera(), (8, 8), renderer=renderer)
    tc.warp(noise(64, 64), [(0, 0), (7, 1), (8, 8), (1, 6)], filter="trilinear", renderer=renderer)
    front = tc.Camera.look_at((0, 0, 3), (0, 0, 0))
    tc.bake(tc.Node(tc.shapes.quad()), [noise(32, 32)] * 3, [front] * 3, (8, 8), renderer=renderer)


@pytest.mark.parametrize("work", [cube, pytest.param(much_else, marks=pytest.mark.heavy)])
def test_a_barrier_stands_between_any_two_uses_that_clash(monkeypatch, work):
    commands = recorded(monkeypatch, work)
    assert commands.hazards == set()
    assert 0 < commands.barriers < 2 * commands.dispatches


def test_missing_barriers_would_be_noticed(monkeypatch):
    monkeypatch.setattr(Barriers, "before_access", lambda *arguments, **options: None)
    hazards = recorded(monkeypatch, cube).hazards
    assert any(re.fullmatch(r".*/depth_test after .*/cover", hazard) for hazard in hazards)
    assert "a read after render/shading/shade" in hazards
