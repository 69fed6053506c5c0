"""The notebook's front, given the messages that a browser sends."""

import asyncio

import pytest

import texelcast as tc
from texelcast.viewer.controller.picture import BACKGROUND

from ..helpers import difference
from .test_controller import CAMERA, SIZE, control, two_cards


def pointer(kind, x, y):
    return {"type": f"pointer_{kind}", "x": x, "y": y, "button": int(kind != "move"), "modifiers": []}


def test_it_orbits_zooms_picks_and_follows_changes_between_cells():
    async def session():
        scene, hits, heights = two_cards(), [], []
        with tc.Viewer(scene, CAMERA, (160, 120), where="notebook") as viewer:
            canvas = viewer._front.canvas

            async def shows(camera, *messages):
                for message in messages:
                    canvas._rfb_handle_msg(canvas, message, [])
                expected = tc.render(scene, camera, SIZE, background=BACKGROUND).color[100:, :, :3]
                for _ in range(100):
                    canvas._frame_feedback = {"index": canvas._rfb_frame_index, "timestamp": 0, "localtime": 0}
                    await asyncio.sleep(0.05)
                    if (difference(canvas._rfb_last_frame[100:], expected) > 1).sum() <= 8:
                        return
                pytest.fail("that was never shown")

            canvas._has_visible_views = True
            viewer.on_click(hits.append)
            dense = {"type": "resize", "width": 160, "height": 120, "pwidth": 320, "pheight": 240, "ratio": 2}
            await shows(CAMERA, dense, pointer("down", 50, 60), pointer("up", 50, 60))
            assert [hit.node.name for hit in hits] == ["red"]
            scene.children[0].scale = 2
            await shows(CAMERA)
            drag = pointer("down", 0, 0), pointer("move", 20, 0), pointer("up", 20, 0)
            for message in (*drag, {"type": "wheel", "dy": -100}):
                canvas._rfb_handle_msg(canvas, message, [])
            assert viewer.camera.position.tolist() == pytest.approx([-0.88 * 4.5 / 2, 0, 0.5 + 0.88 * 4.5 * 0.75**0.5])
            await shows(viewer.camera)

            height = viewer.slider("height", 0.0, 2.0, 1.0, heights.append)
            viewer.update()
            widgets = viewer._front.widgets.of
            widgets[height].value = 1.5
            canvas._rfb_handle_msg(canvas, {"type": "key_down", "key": "f"}, [])
            assert heights == [1.5] and widgets[control(viewer, "filter")].label == "nearest"

    asyncio.run(session())
