"""What users run on their own files: locate, propagate and simulate."""
