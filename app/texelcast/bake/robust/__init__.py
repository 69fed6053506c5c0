"""What makes a bake of real photographs clean. A survey of small copies of them comes first, at a few thousand probes.

It yields better cameras, and a weight map for each photograph. The full gather follows those maps, and then the texture
is solved for.
"""
