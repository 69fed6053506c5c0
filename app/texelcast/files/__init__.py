"""Files in, scene data out, and back. Each reader imports its libraries only when it is used."""
