from moonfix.constants import C_KM_S, MOON_RADIUS_KM
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv

with running() as job:
    carrier_hz = job["link.carrier_hz"]
    rows = [
        {"constant": "speed of light", "symbol": "c", "value": C_KM_S, "unit": "km/s"},
        {"constant": "lunar radius", "symbol": "R_M", "value": MOON_RADIUS_KM, "unit": "km"},
        {"constant": "carrier", "symbol": "f₀", "value": carrier_hz / 1e6, "unit": "MHz"},
        {"constant": "wavelength", "symbol": "λ₀", "value": 1e3 * C_KM_S / carrier_hz, "unit": "m"},
    ]
    write_csv(job.outputs[0], rows, digits=9)
