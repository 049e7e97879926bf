"""Typeset a document.

Reads the article's Typst sources, the captions, and its figures and tables.
Writes the PDF.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from pathlib import Path

from moonfix.pipeline.report import typeset

typeset(snakemake.input, Path(snakemake.output.pdf))
