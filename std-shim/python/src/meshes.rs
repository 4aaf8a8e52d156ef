//! Triangulates points, into arrays that follow SciPy's conventions.

use std::path::PathBuf;

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use selfimp::compare::Coordinate;
use selfimp::{Error, Item, Job, Learning, Mesh, Options, SelfImprovingTriangulator};

use crate::failure::{raise, raise_file};
use crate::models::{Counts, Model, counts, needs_learning, number, with_coordinate};
use crate::shared::Shared;

/// A point takes about as long as this many keys.
pub const KEYS_A_POINT: usize = 8;

trait Value: Coordinate + Item + Element + Send + Sync + 'static {}

impl<T: Coordinate + Item + Element + Send + Sync + 'static> Value for T {}

enum Solver<T: Value> {
    Learning(Box<SelfImprovingTriangulator<T>>),
    Trained(Box<selfimp::Triangulator<T>>),
}

impl<T: Value> Solver<T> {
    fn current(&self) -> &selfimp::Triangulator<T> {
        match self {
            Self::Learning(mesher) => mesher.triangulator(),
            Self::Trained(mesher) => mesher,
        }
    }
}

/// One array, since making each takes longer than a small mesh: the numbers of triangles and of hull points, the
/// triangles, their neighbours, the hull, and each duplicate with its twin.
fn pack(mesh: Mesh<'_>) -> Vec<i32> {
    let (triangles, hull) = (mesh.triangles(), mesh.hull());
    let mut packed =
        Vec::with_capacity(2 + 6 * triangles.len() + hull.len() + 2 * mesh.duplicates().len());
    packed.extend([triangles.len() as i32, hull.len() as i32]);
    packed.extend(triangles.as_flattened().iter().map(|&point| point as i32));
    let start = packed.len();
    packed.extend(mesh.half_edges().map(|half| half.twin.map_or(-1, |twin| (twin / 3) as i32)));
    // A corner's neighbour lies opposite, across the side that starts at the next corner.
    for sides in packed[start..].as_chunks_mut::<3>().0 {
        *sides = [sides[1], sides[2], sides[0]];
    }
    packed.extend(hull.iter().map(|&point| point as i32));
    packed
        .extend(mesh.duplicates().iter().flat_map(|pair| [pair.dropped as i32, pair.kept as i32]));
    packed
}

/// A triangulator of any type.
trait Engine: Send + Sync {
    fn triangulate(&self, points: &Bound<'_, PyAny>, ids: Option<&[u64]>) -> PyResult<Vec<i32>>;
    fn stats(&self, py: Python<'_>) -> Counts;
    fn model(&self, py: Python<'_>) -> PyResult<Model>;
    fn store(&self, py: Python<'_>, path: PathBuf, restores: bool) -> PyResult<()>;
}

impl<T: Value> Engine for Shared<Solver<T>> {
    fn triangulate(&self, points: &Bound<'_, PyAny>, ids: Option<&[u64]>) -> PyResult<Vec<i32>> {
        let (py, array): (_, PyReadonlyArray2<'_, T>) = (points.py(), points.extract()?);
        let points = array.as_slice()?.as_chunks().0;
        self.with(py, KEYS_A_POINT * points.len(), |solver| {
            let mesh = match (solver, ids) {
                (Solver::Learning(mesher), Some(ids)) => mesher.triangulate_by_id(ids, points),
                (Solver::Learning(mesher), None) => mesher.triangulate(points),
                (Solver::Trained(mesher), _) => mesher.triangulate(points),
            };
            mesh.map(pack).map_err(raise)
        })
    }

    fn stats(&self, py: Python<'_>) -> Counts {
        self.with(py, 0, |solver| counts(solver.current().stats()))
    }

    fn model(&self, py: Python<'_>) -> PyResult<Model> {
        self.with(py, usize::MAX, |solver| match &*solver {
            // So far it has done well enough with no model.
            Solver::Learning(mesher) if mesher.progress().trainings == 0 => {
                let (samples, n) = (mesher.samples().to_vec()?, mesher.samples().n());
                let is_untried = samples.is_empty();
                let trained = if is_untried {
                    Err(Error::NoSamples)
                } else {
                    selfimp::Triangulator::train(&samples, n, &Options::default())
                };
                Ok(Model(trained?.model().clone()))
            }
            _ => Ok(Model(solver.current().model().clone())),
        })
        .map_err(raise)
    }

    fn store(&self, py: Python<'_>, path: PathBuf, restores: bool) -> PyResult<()> {
        self.with(py, usize::MAX, |solver| match solver {
            Solver::Learning(mesher) if restores => mesher.restore(path).map_err(raise_file),
            Solver::Learning(mesher) => mesher.save(path).map_err(raise_file),
            Solver::Trained(_) => Err(needs_learning()),
        })
    }
}

fn engine<T: Value>(model: Option<&Model>) -> PyResult<Triangulator> {
    let solver = match model {
        Some(model) => selfimp::Triangulator::<T>::from_model(model.0.clone())
            .map(|mesher| Solver::Trained(mesher.into())),
        None => SelfImprovingTriangulator::new(Learning::default())
            .map(|mesher| Solver::Learning(mesher.into())),
    };
    Ok(Triangulator(Box::new(Shared::new(solver.map_err(raise)?))))
}

#[pyclass(frozen, module = "selfimp._native")]
pub struct Triangulator(Box<dyn Engine>);

#[pymethods]
impl Triangulator {
    #[staticmethod]
    fn learning(type_name: &str) -> PyResult<Self> {
        with_coordinate!(number(type_name)?, engine(None))
    }

    #[staticmethod]
    fn trained(model: &Model) -> PyResult<Self> {
        with_coordinate!(model.number_for(Job::Delaunay)?, engine(Some(model)))
    }

    fn triangulate<'py>(
        &self,
        points: &Bound<'py, PyAny>,
        ids: Option<PyReadonlyArray1<'py, u64>>,
    ) -> PyResult<Bound<'py, PyArray1<i32>>> {
        let ids = ids.as_ref().map(|ids| ids.as_slice()).transpose()?;
        Ok(self.0.triangulate(points, ids)?.into_pyarray(points.py()))
    }

    fn stats(&self, py: Python<'_>) -> Counts {
        self.0.stats(py)
    }

    fn model(&self, py: Python<'_>) -> PyResult<Model> {
        self.0.model(py)
    }

    fn save_state(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.store(py, path, false)
    }

    fn restore_state(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.0.store(py, path, true)
    }
}
