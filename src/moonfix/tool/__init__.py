"""The operations behind the public API and the command line."""
