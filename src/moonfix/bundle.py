"""Where the workflow and the default config are, in a checkout or an installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parents[1]
DEFAULT_CONFIG = ROOT / "config" / "config.yaml"
