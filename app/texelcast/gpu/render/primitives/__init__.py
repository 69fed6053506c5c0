"""The kinds of primitive. `kind.py` says what each has to offer."""
