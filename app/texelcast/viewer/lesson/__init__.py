"""`texelcast learn`: one quad under each mapping, with the sums for the pixel under the cursor."""
