"""The twins of the stages that prepare a texture."""
