"""The stages that fill the visibility buffer: setup, cover, the depth test and the tie-break."""
