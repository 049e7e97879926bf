"""One style, and one function for each figure."""
