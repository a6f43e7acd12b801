"""Open files as people have them: compressed, archived, and in any usual encoding."""
