"""Users' files: SPK, CCSDS OEM and TDM, Horizons tables and CSV."""
