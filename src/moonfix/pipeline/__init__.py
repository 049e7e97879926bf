"""What the Snakemake workflow needs besides physics: config, artifacts, jobs, report."""
