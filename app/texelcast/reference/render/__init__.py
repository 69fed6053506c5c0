"""The twins of the stages that draw a frame."""
