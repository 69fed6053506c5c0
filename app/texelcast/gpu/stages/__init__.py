"""A module for each compute shader, which binds what it needs and dispatches it."""
