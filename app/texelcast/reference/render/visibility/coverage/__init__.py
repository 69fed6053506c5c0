"""The twins of what finds the samples inside a primitive."""
