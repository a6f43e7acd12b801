"""Count the trees that have each branch of a reference, and its rivals."""
