"""XYZ, ASC, PTS and CSV: tables with a point in each row."""
