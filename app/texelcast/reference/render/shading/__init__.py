"""The twins of shaders/shading."""
