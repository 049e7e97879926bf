"""What the Snakemake workflow stands on: its config, its jobs and their artifacts."""
