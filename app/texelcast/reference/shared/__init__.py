"""The twins of shaders/shared."""
