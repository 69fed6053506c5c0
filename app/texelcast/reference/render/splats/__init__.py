"""The twins of the stages of Gaussian splats."""
