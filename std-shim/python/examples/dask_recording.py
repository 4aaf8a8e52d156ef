"""Spreads a long recording over Dask's local cluster, and finds each point's density in each frame.

Each worker takes a stretch of frames in a row, since a frame is predicted from the one before.
To go past one machine, give `Client` the address of a scheduler.
"""

import dask.array as da
import numpy as np
from dask.distributed import Client, LocalCluster
from numpy.typing import NDArray

import selfimp

BOX = (0, 0, 20, 10)


def recording(frames: int, people: int) -> NDArray[np.float64]:
    """A random walk, of the shape (frames, people, 2)."""
    random = np.random.default_rng(1)
    steps = random.normal(scale=0.005, size=(frames, people, 2))
    return random.uniform(BOX[:2], BOX[2:], size=(people, 2)) + steps.cumsum(axis=0)


def main() -> None:
    points = recording(2000, 200)
    # A file that does not fit in memory would come from da.from_zarr or the like.
    stretches = da.from_array(points, chunks=(250, -1, -1))
    lazy = stretches.map_blocks(selfimp.cell_areas, box=BOX, drop_axis=2, meta=np.empty((0, 0)))
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster,
        Client(cluster),
    ):
        areas = lazy.compute()
    assert np.array_equal(areas, selfimp.cell_areas(points, box=BOX))
    print(f"{len(areas)} frames; the median density is {1 / np.median(areas):.2f} per square metre")


if __name__ == "__main__":
    main()
