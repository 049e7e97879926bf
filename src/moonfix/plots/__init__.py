"""One style, and a function for each figure."""
