"""The backend that runs the shaders: a device, its memory and the shaders' sources, and a folder for each job."""
