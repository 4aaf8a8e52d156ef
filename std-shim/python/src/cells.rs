//! Voronoi cells, of one frame or of many.

use std::path::PathBuf;

use numpy::{
    IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1, PyReadwriteArray2,
};
use pyo3::prelude::*;
use selfimp::{Bounds, Error, Learning, Region};

use crate::failure::{raise, raise_at, raise_file};
use crate::meshes::KEYS_A_POINT;
use crate::models::{Counts, counts};
use crate::shared::Shared;

type Point = [f64; 2];

#[pyclass(frozen, module = "selfimp._native")]
pub struct Tessellator(Shared<selfimp::Tessellator<f64>>);

/// All cells' polygons and neighbours. Each list of `ends` starts with 0, and cuts up the list before it.
#[derive(Default)]
struct Shapes {
    corners: Vec<f64>,
    ring_ends: Vec<usize>,
    piece_ends: Vec<usize>,
    cell_ends: Vec<usize>,
    neighbours: Vec<i32>,
    lengths: Vec<f64>,
    neighbour_ends: Vec<usize>,
}

#[derive(IntoPyObject)]
struct Drawing<'py> {
    corners: Bound<'py, PyArray1<f64>>,
    ring_ends: Vec<usize>,
    piece_ends: Vec<usize>,
    cell_ends: Vec<usize>,
    neighbours: Bound<'py, PyArray1<i32>>,
    lengths: Bound<'py, PyArray1<f64>>,
    neighbour_ends: Vec<usize>,
}

impl Shapes {
    fn of(cells: &selfimp::Cells<'_>) -> Self {
        let [ring_ends, piece_ends, cell_ends, neighbour_ends] = [(); 4].map(|()| vec![0]);
        let mut shapes =
            Self { ring_ends, piece_ends, cell_ends, neighbour_ends, ..Self::default() };
        for point in 0..cells.len() as u32 {
            for piece in cells.polygons(point) {
                for ring in [piece.exterior()].into_iter().chain(piece.holes()) {
                    shapes.corners.extend(ring.as_flattened());
                    shapes.ring_ends.push(shapes.corners.len() / 2);
                }
                shapes.piece_ends.push(shapes.ring_ends.len() - 1);
            }
            shapes.cell_ends.push(shapes.piece_ends.len() - 1);
            shapes
                .neighbours
                .extend(cells.neighbours(point).iter().map(|other| other.point as i32));
            shapes.lengths.extend(cells.neighbours(point).iter().map(|other| other.length));
            shapes.neighbour_ends.push(shapes.neighbours.len());
        }
        shapes
    }
}

impl Tessellator {
    fn new(region: Result<Region, Error>) -> PyResult<Self> {
        let tessellator =
            region.and_then(|region| selfimp::Tessellator::new(region, Learning::default()));
        Ok(Self(Shared::new(tessellator.map_err(raise)?)))
    }
}

#[pymethods]
impl Tessellator {
    #[staticmethod]
    fn rectangle(min: Point, max: Point) -> PyResult<Self> {
        Self::new(Region::rectangle(Bounds { min, max }))
    }

    #[staticmethod]
    fn polygon(outline: Vec<Point>, holes: Vec<Vec<Point>>) -> PyResult<Self> {
        Self::new(Region::polygon(&outline, &holes))
    }

    #[staticmethod]
    fn periodic(size: Point) -> PyResult<Self> {
        Self::new(Region::periodic(size))
    }

    /// Frame `f` has the rows from `ends[f]` to `ends[f + 1]`, and in a periodic box may have a size of its own.
    /// `first` is the number of the first frame, if the caller has several.
    #[allow(clippy::too_many_arguments, reason = "they are the arrays of one call")]
    fn measure(
        &self,
        points: PyReadonlyArray2<'_, f64>,
        ids: Option<PyReadonlyArray1<'_, u64>>,
        ends: PyReadonlyArray1<'_, isize>,
        sizes: Option<PyReadonlyArray2<'_, f64>>,
        first: Option<usize>,
        mut areas: PyReadwriteArray1<'_, f64>,
        mut centroids: Option<PyReadwriteArray2<'_, f64>>,
    ) -> PyResult<()> {
        let (py, points, ends) = (points.py(), points.as_slice()?.as_chunks().0, ends.as_slice()?);
        let ids = ids.as_ref().map(|ids| ids.as_slice()).transpose()?;
        let sizes = sizes
            .as_ref()
            .map(|sizes| sizes.as_slice())
            .transpose()?
            .map(|sizes| sizes.as_chunks().0);
        let mut centroids = centroids
            .as_mut()
            .map(|all| all.as_slice_mut())
            .transpose()?
            .map(|all| all.as_chunks_mut().0);
        let areas = areas.as_slice_mut()?;
        let mut measure =
            |tessellator: &mut selfimp::Tessellator<f64>, frame: usize| -> Result<(), Error> {
                let rows = ends[frame] as usize..ends[frame + 1] as usize;
                if let Some(sizes) = sizes {
                    tessellator.set_region(Region::periodic(sizes[frame])?);
                }
                let cells = match ids {
                    Some(ids) => {
                        tessellator.tessellate_by_id(&ids[rows.clone()], &points[rows.clone()])?
                    }
                    None => tessellator.tessellate(&points[rows.clone()])?,
                };
                areas[rows.clone()].copy_from_slice(cells.areas());
                if let Some(centroids) = &mut centroids {
                    centroids[rows].copy_from_slice(cells.centroids());
                }
                Ok(())
            };
        self.0.with(py, KEYS_A_POINT * points.len(), |tessellator| {
            (0..ends.len().saturating_sub(1)).try_for_each(|frame| {
                measure(tessellator, frame)
                    .map_err(|error| raise_at(first.map(|first| first + frame), error))
            })
        })
    }

    fn draw<'py>(&self, points: PyReadonlyArray2<'py, f64>) -> PyResult<Drawing<'py>> {
        let (py, points) = (points.py(), points.as_slice()?.as_chunks().0);
        let shapes = self.0.with(py, KEYS_A_POINT * points.len(), |tessellator| {
            tessellator.tessellate(points).map(|cells| Shapes::of(&cells))
        });
        let Shapes {
            corners,
            ring_ends,
            piece_ends,
            cell_ends,
            neighbours,
            lengths,
            neighbour_ends,
        } = shapes.map_err(raise)?;
        let (corners, neighbours, lengths) =
            (corners.into_pyarray(py), neighbours.into_pyarray(py), lengths.into_pyarray(py));
        Ok(Drawing {
            corners,
            ring_ends,
            piece_ends,
            cell_ends,
            neighbours,
            lengths,
            neighbour_ends,
        })
    }

    fn stats(&self, py: Python<'_>) -> Counts {
        self.0.with(py, 0, |tessellator| counts(tessellator.triangulator().triangulator().stats()))
    }

    fn save_state(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.with(py, usize::MAX, |tessellator| {
            tessellator.triangulator().save(path).map_err(raise_file)
        })
    }

    fn restore_state(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.with(py, usize::MAX, |tessellator| {
            tessellator.triangulator().restore(path).map_err(raise_file)
        })
    }
}
