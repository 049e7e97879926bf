from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv

ELEMENTS = {
    "semi_major_axis_km": ("semi-major axis", "a", "km"),
    "eccentricity": ("eccentricity", "e", ""),
    "inclination_deg": ("inclination", "i", "deg"),
    "argument_of_perilune_deg": ("argument of perilune", "ω", "deg"),
    "ascending_node_deg": ("longitude of the ascending node", "Ω", "deg"),
    "mean_anomaly_deg": ("mean anomaly", "M", "deg"),
}

with running() as job:
    rows = [
        {"element": name, "symbol": symbol, "value": job["orbit"][key], "unit": unit}
        for key, (name, symbol, unit) in ELEMENTS.items()
    ]
    write_csv(job.outputs[0], rows, digits=12)
