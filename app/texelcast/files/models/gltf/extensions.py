"""Which glTF extensions are read, and what it means to go without the others."""

import re
from pathlib import Path

from ....errors import ArgumentError, warn
from . import schema

READ = {
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_gaussian_splatting",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
}
_METADATA = re.compile(r"metadata|_xmp|_features$|^AGI_|_physics|_collision|_audio|_properties$|^KHR_interactivity")
_LOOKS = re.compile(r"_materials?_|_lights?(_|$)|_packing_|_techniques_|^KHR_blend$|_outline$")


def check_extensions(root: schema.Root, path: Path) -> None:
    lacking = sorted(
        name for name in {*root.extensions_used, *root.extensions_required} - READ if not _METADATA.search(name)
    )
    if vital := [name for name in lacking if name in root.extensions_required and not _LOOKS.search(name)]:
        raise ArgumentError(f"the file requires the extension {', '.join(vital)}, which texelcast does not support")
    if lacking:
        warn(f"{path}: the model is drawn without its extension {', '.join(lacking)}")
