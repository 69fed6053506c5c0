"""glTF animations of nodes' translation, rotation and scale."""

import numpy as np

from ....errors import ArgumentError, warn
from ....scene.keyframes import Interpolation, Keyframes, Track
from ...reading import about
from . import schema
from .document import Document, pick

_WIDTHS = {"translation": 3, "rotation": 4, "scale": 3}
_INTERPOLATIONS: dict[str, Interpolation] = {"STEP": "step", "LINEAR": "linear", "CUBICSPLINE": "cubic"}


def read_keyframes(document: Document) -> dict[int, Keyframes]:
    """By node. All animations play together, except any that moves something which an earlier one moves."""
    root = document.root
    tracks: dict[tuple[int, str], Track] = {}
    for index, animation in enumerate(root.animations):
        with about(document.path, f"animations[{index}]"):
            own = {
                (channel.target.node, channel.target.path): pick(animation.samplers, channel.sampler, "samplers")
                for channel in animation.channels
                if channel.target.node is not None and channel.target.path in _WIDTHS
            }
            if own.keys() & tracks.keys():
                name = animation.name or index
                warn(f"{document.path}: the animation {name!r} competes with an earlier one, and is not played")
                continue
            for (node, path), sampler in own.items():
                pick(root.nodes, node, "nodes")
                tracks[node, path] = _track(document, sampler, _WIDTHS[path])
    nodes = {node for node, _ in tracks}
    targets = {channel.target.path for animation in root.animations for channel in animation.channels}
    if targets - _WIDTHS.keys() or any(nodes.intersection(skin.joints) for skin in root.skins):
        warn(f"{document.path}: skins and morph targets are not animated, and keep their default pose")
    return {
        node: Keyframes(
            *(tracks.get((node, path)) or Track.constant(getattr(root.nodes[node], path)) for path in _WIDTHS)
        )
        for node in nodes
    }


def _track(document: Document, sampler: schema.AnimationSampler, width: int) -> Track:
    times, values = (
        document.array(sampler.input, 1)[:, 0].astype(float),
        document.array(sampler.output, width).astype(float),
    )
    interpolation = _INTERPOLATIONS[sampler.interpolation]
    shape = (len(times), 3, width) if interpolation == "cubic" else (len(times), width)
    if not len(times) or values.size != np.prod(shape):
        raise ArgumentError(f"a sampler has {len(times)} times but {len(values)} values")
    if (np.diff(times) < 0).any():
        raise ArgumentError("a sampler's times do not rise")
    return Track(times, values.reshape(shape), interpolation)
