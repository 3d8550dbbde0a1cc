"""The blunder search, and the explanation of what it finds."""
