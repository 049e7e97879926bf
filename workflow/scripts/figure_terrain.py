"""Draw accuracy under real horizons, over shaded relief.

Reads the grids of GDOP and of height.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.artifacts import load_record
from moonfix.plots.style import save
from moonfix.plots.terrain import draw_terrain
from moonfix.study.records import TerrainMap
from moonfix.study.settings import TerrainStudy

params = snakemake.params
grids, sites = load_record(snakemake.input.grids, TerrainMap), TerrainStudy(**params.terrain).sites
save(draw_terrain(grids, sites, params.passes), snakemake.output)
