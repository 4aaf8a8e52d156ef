"""Smooths a mesh by Lloyd's relaxation. With matplotlib, `python smoothing.py mesh.png` draws it."""

import sys

import numpy as np

import selfimp

points = np.random.default_rng(1).random((300, 2))
tessellator = selfimp.Tessellator(box=(0, 0, 1, 1))
for _ in range(100):
    cells = tessellator.tessellate(points)
    points = cells.centroids
mesh = selfimp.Triangulator().triangulate(points)
print(
    f"{mesh.nsimplex} triangles; the cells' areas vary by {cells.areas.std() / cells.areas.mean():.0%}"
)

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    figure = Figure()
    figure.subplots().triplot(*mesh.points.T, mesh.simplices)
    figure.savefig(sys.argv[1])
