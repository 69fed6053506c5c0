"""A viewer with no window: what it shows, how the user steers that, and the table of controls."""
