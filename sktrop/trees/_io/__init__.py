"""From files and strings to `Tree` records."""
