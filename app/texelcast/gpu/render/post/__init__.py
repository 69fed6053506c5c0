"""The stages after shading. A frame with no effect has none of them, and shading writes its bytes itself."""
