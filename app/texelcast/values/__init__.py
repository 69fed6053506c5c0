"""Checked arguments, named choices, colours and arrays. Nothing here knows of scenes, files or devices."""
