//! Triangulates points, into arrays that follow SciPy's conventions.

use std::path::PathBuf;

use numpy::ndarray::ArrayView2;
use numpy::{
    Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods, ToPyArray,
};
use pyo3::prelude::*;
use selfimp::compare::Coordinate;
use selfimp::{Item, Job, Learning, Mesh, SelfImprovingTriangulator};

use crate::failure::{raise, raise_file};
use crate::models::{Counts, Model, counts, first_model, needs_learning, number, with_coordinate};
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

/// A mesh's numbers, back to back: its triangles, their neighbours, the hull, and each duplicate with its twin.
struct Packed {
    numbers: Vec<i32>,
    triangles: usize,
    hull: usize,
}

impl Packed {
    fn new(mesh: Mesh<'_>) -> Self {
        let (triangles, hull) = (mesh.triangles(), mesh.hull());
        let mut numbers =
            Vec::with_capacity(6 * triangles.len() + hull.len() + 2 * mesh.duplicates().len());
        numbers.extend(triangles.as_flattened().iter().map(|&point| point as i32));
        numbers
            .extend(mesh.half_edges().map(|half| half.twin.map_or(-1, |twin| (twin / 3) as i32)));
        // A corner's neighbour lies opposite, across the side that starts at the next corner.
        for sides in numbers[3 * triangles.len()..].as_chunks_mut::<3>().0 {
            *sides = [sides[1], sides[2], sides[0]];
        }
        numbers.extend(hull.iter().map(|&point| point as i32));
        numbers.extend(
            mesh.duplicates().iter().flat_map(|pair| [pair.dropped as i32, pair.kept as i32]),
        );
        Self { numbers, triangles: triangles.len(), hull: hull.len() }
    }
}

/// The arguments of Python's `Mesh`: points, triangles, neighbours, the hull and the duplicates, and the hull's length.
type Parts<'py> = (
    Bound<'py, PyArray2<f64>>,
    Bound<'py, PyArray2<i32>>,
    Bound<'py, PyArray2<i32>>,
    Bound<'py, PyArray1<i32>>,
    usize,
);

fn table<'py, T: Element, const COLUMNS: usize>(
    py: Python<'py>,
    values: &[T],
) -> Bound<'py, PyArray2<T>> {
    let view = ArrayView2::from_shape((values.len() / COLUMNS, COLUMNS), values);
    view.expect("the shape is made to fit").to_pyarray(py)
}

/// A triangulator of any type.
trait Engine: Send + Sync {
    /// `None`, with nothing done, unless `points` is an array of its type, in C order, of at most `most` points.
    fn triangulate<'py>(
        &self,
        points: &Bound<'py, PyAny>,
        ids: Option<&[u64]>,
        most: usize,
    ) -> PyResult<Option<Parts<'py>>>;
    fn stats(&self, py: Python<'_>) -> Counts;
    fn model(&self, py: Python<'_>) -> PyResult<Model>;
    fn store(&self, py: Python<'_>, path: PathBuf, restores: bool) -> PyResult<()>;
}

impl<T: Value> Engine for Shared<Solver<T>> {
    fn triangulate<'py>(
        &self,
        points: &Bound<'py, PyAny>,
        ids: Option<&[u64]>,
        most: usize,
    ) -> PyResult<Option<Parts<'py>>> {
        let (py, array) = (points.py(), points.cast_exact::<PyArray2<T>>().ok());
        let fits = |array: &&Bound<'_, PyArray2<T>>| {
            array.is_c_contiguous() && array.shape()[1] == 2 && array.shape()[0] <= most
        };
        let Some(array) = array.filter(fits).map(|array| array.try_readonly()).transpose()? else {
            return Ok(None);
        };
        let Ok(values) = array.as_slice() else { return Ok(None) };
        let points = values.as_chunks().0;
        let Packed { numbers, triangles, hull } =
            self.with(py, KEYS_A_POINT * points.len(), |solver| {
                let mesh = match (solver, ids) {
                    (Solver::Learning(mesher), Some(ids)) => mesher.triangulate_by_id(ids, points),
                    (Solver::Learning(mesher), None) => mesher.triangulate(points),
                    (Solver::Trained(mesher), _) => mesher.triangulate(points),
                };
                mesh.map(Packed::new).map_err(raise)
            })?;
        let wide: Vec<f64> = values.iter().map(|&value| value.into()).collect();
        let [corners, neighbours] =
            [0, 1].map(|part| table::<_, 3>(py, &numbers[3 * triangles * part..][..3 * triangles]));
        Ok(Some((
            table::<_, 2>(py, &wide),
            corners,
            neighbours,
            numbers[6 * triangles..].to_pyarray(py),
            hull,
        )))
    }

    fn stats(&self, py: Python<'_>) -> Counts {
        self.with(py, 0, |solver| counts(solver.current().stats()))
    }

    fn model(&self, py: Python<'_>) -> PyResult<Model> {
        self.with(py, usize::MAX, |solver| match &*solver {
            Solver::Learning(mesher) if mesher.progress().trainings == 0 => {
                first_model(mesher.samples(), |samples, n, options| {
                    Ok(selfimp::Triangulator::train(samples, n, options)?.model().clone())
                })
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
        most: usize,
    ) -> PyResult<Option<Parts<'py>>> {
        self.0.triangulate(points, ids.as_ref().map(|ids| ids.as_slice()).transpose()?, most)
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
