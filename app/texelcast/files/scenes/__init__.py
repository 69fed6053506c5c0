"""Scene files, which are TOML."""
