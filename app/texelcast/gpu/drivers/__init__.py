"""One small interface to a device, and the drivers behind it. Nothing above this folder knows which is in use."""
