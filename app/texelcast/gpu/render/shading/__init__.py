"""The stages that turn the visibility buffer into outputs."""
