"""The twins of shaders/filter."""
