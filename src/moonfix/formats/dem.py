"""Maps of height, as GeoTIFF, PDS or JPEG 2000, read a window at a time through rasterio."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats import dem_unit
from moonfix.formats.pds import Scaling, label_of, pds3_scaling
from moonfix.formats.projection import Projection
from moonfix.moon.sites import site_coordinates
from moonfix.moon.terrain import bilinear, packaged_terrain

# A larger window is read at a lower resolution.
MAX_WINDOW_CELLS = 2048

_CACHE_BYTES = 32_000_000
# It often goes undeclared. As metres, it is deeper than any place on the Moon.
_USUAL_NO_DATA = -9999
# Other drivers are kept out, because some of them follow addresses that a file names.
_DRIVERS = ["GTiff", "PDS", "PDS4", "ISIS3", "JP2OpenJPEG"]
# The middle of a map is compared with the packaged grid: at most this much of it on each side.
_CHECKED_CELLS, _CHECKED_KM = 4096, 240.0


@contextmanager
def _dataset(path: Path) -> Iterator[Any]:
    try:
        import rasterio
        from rasterio.io import DatasetReader
    except ImportError as error:
        raise InputError(
            f"{path}: reading a terrain map needs the package rasterio; install it with"
            " `pip install rasterio`, or moonfix with its extra `terrain`"
        ) from error
    try:
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with DatasetReader(str(path.absolute()), driver=_DRIVERS) as dataset:
                yield dataset
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        raise InputError(
            f"{path}: cannot be read as a GeoTIFF or a PDS map, or is cut short:"
            f" {error.__cause__ or error}"
        ) from error


def _scaling(path: Path, dataset: Any) -> Scaling:
    by_gdal = Scaling(dataset.scales[0], dataset.offsets[0], dataset.units[0] or "")
    if dataset.driver != "PDS":
        return by_gdal
    by_label = pds3_scaling(path)
    is_lost = (by_gdal.factor, by_gdal.offset) == (1, 0)
    return by_label if is_lost else by_gdal._replace(unit=by_label.unit)


@dataclass(frozen=True, eq=False)
class DemWindow:
    """Part of a map, held in memory."""

    projection: Projection
    cells_km: Array
    cell_km: float

    def heights_km(self, positions_km: Array) -> Array:
        return bilinear(self.cells_km, *self.projection.row_and_column(positions_km))


@dataclass(frozen=True, eq=False)
class DemFile:
    """A map on disk. It holds no open file, so it can be pickled and survives a fork.

    Attributes:
        cell_km: the longer side of the cell at its middle.
        doubt: a sentence for the user, if its heights are far from the packaged grid's.
    """

    path: Path
    projection: Projection
    shape: tuple[int, int]
    cell_km: float
    scaling: Scaling
    km_per_unit: float = 1e-3
    doubt: str = ""

    @classmethod
    def open(cls, path: Path, unit: str | float | None = None) -> "DemFile":
        """A `unit` from the user holds against the file's own, and against the packaged grid."""
        path = label_of(path)
        with _dataset(path) as dataset:
            kinds = [kind.name for kind in dataset.colorinterp]
            if kinds[1:] not in ([], ["alpha"]):
                raise InputError(f"{path}: has {dataset.count} bands, but a map of heights has one")
            projection, scaling = Projection.of(path, dataset), _scaling(path, dataset)
            cell_km = projection.cell_km(dataset.height / 2, dataset.width / 2)
            if not cell_km > 0:
                raise InputError(f"{path}: its projection puts its middle nowhere on the Moon")
            lacks_label = dataset.driver == "JP2OpenJPEG" and scaling == (1, 0, "", None)
            dem = cls(path, projection, dataset.shape, cell_km, scaling)
        return dem._with_unit(str(unit or ""), lacks_label)

    def _with_unit(self, given: str, lacks_label: bool) -> "DemFile":
        path, sample, unit = self.path, self._sample(), given or self.scaling.unit
        if not unit:
            km_per_unit = dem_unit.unstated_km_per_unit(path, sample, self.scaling.offset)
        elif not (km_per_unit := dem_unit.named_km_per_unit(unit) or 0.0):
            raise InputError(f"{path}: {unit!r} is no unit of height. {dem_unit.HOW_TO_STATE}")
        comparison = dem_unit.compare_with_grid(path, sample, km_per_unit)
        if not given and comparison.is_misread:
            raise InputError(
                f"{path}: {comparison}, so its scale or its offset is wrong."
                f" {dem_unit.HOW_TO_STATE}"
            )
        if not given and lacks_label and not comparison.is_confirmed:
            raise InputError(
                f"{path}: its scale is in a PDS label, and none in its folder names it."
                f" {dem_unit.HOW_TO_STATE}"
            )
        is_doubtful = comparison.is_misread or not comparison.is_level_right
        doubt = f"{path} {comparison}; check its unit and its datum" if is_doubtful else ""
        return replace(self, km_per_unit=km_per_unit, doubt=doubt)

    def _values(self, rows: range, columns: range, shape: tuple[int, int]) -> Array:
        """A window in the map's own unit, resampled to `shape`. NaN where it has no data."""
        with _dataset(self.path) as dataset:
            from rasterio.enums import Resampling

            # GDAL's means leave out only those cells that it knows to be empty.
            can_average = dataset.count == 1 and self.scaling.no_data is None
            stored, *alpha = dataset.read(
                window=((rows.start, rows.stop), (columns.start, columns.stop)),
                out_shape=(dataset.count, *shape),
                masked=True,
                resampling=Resampling.average if can_average else Resampling.nearest,
            )
        values = stored.astype(float).filled(np.nan)
        values[values == self.scaling.no_data] = np.nan
        if self.scaling.factor == 1:
            values[values == _USUAL_NO_DATA] = np.nan
        if alpha:
            values[alpha[0].filled(0) == 0] = np.nan
        return np.asarray(values * self.scaling.factor + self.scaling.offset)

    def _sample(self) -> dem_unit.Sample:
        """The middle of the map, in cells about as large as the packaged grid's."""
        most = max(min(_CHECKED_CELLS, round(_CHECKED_KM / self.cell_km)), 8)
        rows, columns = (range(n)[max(n - most, 0) // 2 :][:most] for n in self.shape)
        width_km = self.cell_km * min(len(rows), len(columns))
        count = min(max(round(width_km / packaged_terrain().cell_km), 6), len(rows), len(columns))
        values = self._values(rows, columns, (count, count)).ravel()
        window = self.projection.of_window(rows, columns, (count, count))
        positions_km = window.positions_km(*np.indices((count, count)).reshape(2, -1) + 0.5)
        known = np.isfinite(values) & np.isfinite(positions_km[0])
        return dem_unit.Sample(values[known], positions_km[:, known], width_km)

    def read(self, rows: range, columns: range) -> DemWindow:
        """A window, at a lower resolution if it is larger than `MAX_WINDOW_CELLS` a side."""
        shape = min(len(rows), MAX_WINDOW_CELLS), min(len(columns), MAX_WINDOW_CELLS)
        cells_km = dem_unit.as_heights_km(self.km_per_unit * self._values(rows, columns, shape))
        shrink = max(len(rows) / shape[0], len(columns) / shape[1])
        projection = self.projection.of_window(rows, columns, shape)
        return DemWindow(projection, cells_km, shrink * self.cell_km)

    def overview(self) -> DemWindow:
        """The whole map, at a resolution that fits in memory."""
        return self.read(*map(range, self.shape))

    def _covers(self, cells: Array) -> Array:
        return np.asarray(np.all((cells >= 0) & (cells <= np.c_[list(self.shape)]), axis=0))

    def heights_km(self, positions_km: Array) -> Array:
        """Under mean-Earth positions (3, n), reading only the windows that hold them."""
        cells = self.projection.row_and_column(positions_km)
        heights_km, on_the_left = np.full(cells.shape[1], np.nan), cells[1] < self.shape[1] / 2
        # Each half has its own window, since neighbours may lie at both edges of a global map.
        for half in (on_the_left, ~on_the_left):
            if (chosen := half & self._covers(cells)).any():
                window = (
                    range(max(int(at.min()) - 1, 0), min(int(at.max()) + 2, size))
                    for at, size in zip(cells[:, chosen], self.shape, strict=True)
                )
                heights_km[chosen] = self.read(*window).heights_km(positions_km[:, chosen])
        return heights_km

    def why_no_height(self, position_km: Array) -> str:
        latitude_deg, longitude_deg, _ = site_coordinates(position_km)
        site = f"the site, near latitude {latitude_deg:.4f} and longitude {longitude_deg:.4f}"
        if self._covers(self.projection.row_and_column(position_km[:, None])).all():
            return (
                f"{self.path} has a hole, or ends, within the uncertainty of {site}; use another"
                " map, or leave --terrain out"
            )
        middle_km = self.projection.positions_km(*np.c_[list(self.shape)] / 2)[:, 0]
        latitude_deg, longitude_deg, _ = site_coordinates(middle_km)
        middle = f"latitude {latitude_deg:.2f} and longitude {longitude_deg:.2f}"
        if abs(latitude_deg) > 89.99:
            middle = f"the {'north' if latitude_deg > 0 else 'south'} pole"
        return f"{site}, lies outside {self.path}, which is a map about {middle}"
