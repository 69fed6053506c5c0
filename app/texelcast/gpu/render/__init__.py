"""The stages of a frame: a module for each compute shader, and the tables and lists that pass between them."""
