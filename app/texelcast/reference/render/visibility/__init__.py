"""The twins of shaders/visibility."""
