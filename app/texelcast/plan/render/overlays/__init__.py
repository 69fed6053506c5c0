"""What is laid over a finished picture. It is lettering, so Pillow draws it, and no shader."""
