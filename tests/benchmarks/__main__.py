import os
import sys

import texelcast as tc

from . import adapters, baking, drivers, growth, light, pictures, processes, scenes, splats, stages, warps, window

BENCHMARKS = [
    *(
        scenes.defaults,
        scenes.views,
        drivers.host,
        scenes.tori,
        scenes.others,
        scenes.lenses,
        scenes.shiny,
        light.environment,
        light.figures,
        drivers.drivers,
        adapters.gradients,
        adapters.pyrender_adapter,
        window.viewer,
        window.spheres,
        splats.splats,
        warps.shrinking,
        warps.plain,
        warps.maps,
    ),
    *(processes.start_up, processes.loading, processes.growth, processes.batches, stages.profile, baking.baking),
    warps.stitching,
    baking.unwrapping,
    baking.transferring,
    growth.tenfold,
]

if __name__ == "__main__":
    by_name = {
        benchmark.__name__: benchmark
        for benchmark in (*BENCHMARKS, baking.large_bake, scenes.large_cloud, pictures.pictures)
    }
    if unknown := set(sys.argv[1:]) - by_name.keys():
        sys.exit(f"there is no benchmark {unknown.pop()}; choose from {', '.join(by_name)}")
    with tc.Renderer() as renderer:
        print(f"Device: {renderer.device_name}, with {os.cpu_count()} CPU cores. Targets are in brackets.")
    for benchmark in [by_name[name] for name in sys.argv[1:]] or BENCHMARKS:
        benchmark()
