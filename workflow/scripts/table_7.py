import numpy as np

from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv
from moonfix.signal import budget
from moonfix.signal.settings import Link

with running() as job:
    link = Link(**job["link"])
    lines = [
        ("receiver antenna gain", "G_r", link.receiver_gain_db, "dB"),
        ("system noise temperature", "T_sys", link.system_temperature_k, "K"),
        ("amplifier noise figure", "NF_LNA", link.noise_figure_db, "dB"),
        ("loop bandwidth", "B_PLL", link.loop_bandwidth_hz, "Hz"),
        ("coherent integration", "T", link.integration_s, "s"),
        ("radiated power", "EIRP", link.eirp_dbw, "dBW"),
        ("Boltzmann's constant", "k", link.boltzmann_dbw_k_hz, "dBW/(K Hz)"),
        ("figure of merit", "g/T", budget.figure_of_merit_db(link), "dB/K"),
    ]
    for range_km in np.array([200.0, 800.0]):
        noise_mm_s = 1e6 * budget.tracking_sigma_km_s(link, range_km)
        lines.append((f"tracking noise at {range_km:g} km", "σ_meas", noise_mm_s, "mm/s"))
    names = "quantity", "symbol", "value", "unit"
    write_csv(job.outputs[0], (dict(zip(names, line, strict=True)) for line in lines), digits=4)
