"""The areas of Voronoi cells, for a whole recording in one call."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import DTYPES, as_points, exactly, numbers
from ._ids import Numbering, refuse_repeats
from ._patience import MOST_POINTS, patiently
from ._regions import Polygon, as_sizes, choose

Floats = NDArray[np.float64]


def cell_areas(
    points: ArrayLike,
    region: Polygon | None = None,
    *,
    box: ArrayLike | None = None,
    periodic: ArrayLike | None = None,
    skip_nan: bool = False,
) -> Floats:
    """Each point's cell area, for frames of the shape (..., n, 2), oldest first.

    The region is as for `Tessellator`, but `periodic` may also have a size for each frame. With
    `skip_nan`, a point with NaN in it is absent from its frame, and gets NaN.

    >>> cell_areas([[[0.5, 1], [1.5, 1]], [[1, 1], [3, 1]]], box=(0, 0, 4, 2))
    array([[2., 6.],
           [4., 4.]])
    """
    array = as_points(points, stacked=True)
    frames, n = array.shape[:-2], array.shape[-2]
    measure = _measurer(region, box, periodic, frames)
    rows, ends = array.reshape(-1, 2), n * np.arange(math.prod(frames) + 1, dtype=np.intp)
    if skip_nan and np.isnan(rows).any():
        present = np.flatnonzero(~np.isnan(rows).any(axis=1))
        areas = np.full(len(rows), np.nan)
        areas[present] = measure(
            rows[present], (present % n).astype(np.uint64), np.searchsorted(present, ends)
        )
    else:
        areas = measure(rows, None, ends)
    return areas.reshape(array.shape[:-1])


def cell_areas_by_id(
    frame: ArrayLike,
    id: ArrayLike,
    x: ArrayLike,
    y: ArrayLike,
    region: Polygon | None = None,
    *,
    box: ArrayLike | None = None,
    periodic: ArrayLike | None = None,
    skip_nan: bool = False,
) -> Floats:
    """Each row's cell area, for the columns of a table in which points come and go.

    The rows may be in any order. The rest is as for `cell_areas`, where frames count in ascending order.

    >>> cell_areas_by_id([0, 1, 0], ["a", "a", "b"], [0.5, 1, 1.5], [1, 1, 1], box=(0, 0, 4, 2))
    array([2., 8., 6.])
    """
    times, names, xs, ys = np.asarray(frame), np.asarray(id), numbers(x, "x"), numbers(y, "y")
    if times.ndim != 1 or not times.shape == names.shape == xs.shape == ys.shape:
        shapes = ", ".join(str(column.shape) for column in (times, names, xs, ys))
        raise ValueError(
            f"frame, id, x and y must be columns of one length, not of the shapes {shapes}"
        )
    if (times != times).any():
        raise ValueError(f"row {np.flatnonzero(times != times)[0]} has no frame")
    order = np.argsort(times, kind="stable")
    times, points = (
        times[order],
        np.column_stack([exactly(axis[order], DTYPES["f64"], "coordinates") for axis in (xs, ys)]),
    )
    starts = np.flatnonzero(np.concatenate([[True], times[1:] != times[:-1]])[: len(times)])
    measure = _measurer(region, box, periodic, (len(starts),))
    kept = np.flatnonzero(~np.isnan(points).any(axis=1)) if skip_nan else np.arange(len(points))
    ends, order = np.searchsorted(kept, np.append(starts, len(times))), order[kept]
    points, areas = points[kept] if skip_nan else points, np.full(len(times), np.nan)
    if not np.isfinite(points).all():
        row = order[~np.isfinite(points).all(axis=1)].min()
        raise ValueError(
            f"row {row} has a coordinate that is not finite; if NaN marks an absent point, pass skip_nan=True"
        )
    ids = Numbering().number(names[order])
    try:
        areas[order] = measure(points, ids, ends)
    except ValueError:
        for time, own in zip(times[starts], np.split(names[order], ends[1:-1]), strict=False):
            refuse_repeats(own, f"frame {time}: ")
        raise
    return areas


def _measurer(
    region: Polygon | None,
    box: ArrayLike | None,
    periodic: ArrayLike | None,
    frames: tuple[int, ...],
) -> Callable[[NDArray[Any], NDArray[np.uint64] | None, NDArray[np.intp]], Floats]:
    """What gives the areas of rows of points, with any ids, which `ends` cut into frames."""
    sizes = None if periodic is None else as_sizes(periodic, frames)
    engine = choose(region, box, None if sizes is None else (1, 1)).tessellator()

    def measure(
        points: NDArray[Any], ids: NDArray[np.uint64] | None, ends: NDArray[np.intp]
    ) -> Floats:
        areas, first = np.empty(len(points)), 0
        while first + 1 < len(ends):
            last = max(first + 1, int(np.searchsorted(ends, ends[first] + MOST_POINTS)) - 1)
            rows = slice(ends[first], ends[last])
            call = partial(
                engine.measure,
                exactly(points[rows], DTYPES["f64"], "points"),
                None if ids is None else ids[rows],
                ends[first : last + 1] - ends[first],
                None if sizes is None else sizes[first:last],
                first if frames else None,
                areas[rows],
                None,
            )
            patiently(call, int(ends[last] - ends[first]), MOST_POINTS)
            first = last
        return areas

    return measure
