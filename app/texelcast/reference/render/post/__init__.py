"""The twins of the stages after shading."""
