"""The stages of Gaussian splats. `SplatStages.blend`, in stages.py, lists them."""
