"""One reader of delimited text, under numeric tables, metadata, positions and lists of names."""
