"""The formats, with one way in (`reading`) and one way out (`writing`). Each imports its libraries only when used."""
