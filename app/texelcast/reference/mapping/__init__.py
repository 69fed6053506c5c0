"""The twins of shaders/mapping."""
