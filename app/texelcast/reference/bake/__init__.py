"""The twins of shaders/bake."""
