"""What a frame is, as plain data: its options, its draws, its passes and its light."""
