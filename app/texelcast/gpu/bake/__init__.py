"""The stages that go back from images to surfaces."""
