"""The commands that make textures, and the finding of what they work on."""
