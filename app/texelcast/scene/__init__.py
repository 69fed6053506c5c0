"""What users build: meshes, materials, lights, cameras, and the nodes that place them."""
