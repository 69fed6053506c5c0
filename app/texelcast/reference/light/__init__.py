"""The twins of shaders/light."""
