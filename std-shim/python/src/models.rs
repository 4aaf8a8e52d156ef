//! Models: trained, loaded and saved.

use std::collections::BTreeMap;
use std::path::PathBuf;

use numpy::{Element, PyReadonlyArrayDyn};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use selfimp::compare::{Coordinate, Key};
use selfimp::{
    Error, ItemType, Job, Number, Objective, Options, Samples, Sorter, Stats, Strategy,
    Triangulator,
};

use crate::failure::{named, raise, raise_file};

/// Calls `$function::<T>(…)` for the key type that `$number` names.
macro_rules! with_key {
    ($number:expr, $function:ident $arguments:tt) => {
        $crate::models::with_type!($number, $function $arguments,
            I8 i8, I16 i16, I32 i32, I64 i64, U8 u8, U16 u16, U32 u32, U64 u64, F32 f32, F64 f64)
    };
}

/// Likewise for coordinates.
macro_rules! with_coordinate {
    ($number:expr, $function:ident $arguments:tt) => {
        $crate::models::with_type!($number, $function $arguments, I16 i16, I32 i32, F32 f32, F64 f64)
    };
}

macro_rules! with_type {
    ($number:expr, $function:ident $arguments:tt, $($variant:ident $type:ident),*) => {
        match $number {
            $(selfimp::Number::$variant => $function::<$type> $arguments,)*
            other => Err(pyo3::exceptions::PyTypeError::new_err(format!("{other} will not do for this job"))),
        }
    };
}

pub(crate) use {with_coordinate, with_key, with_type};

pub fn number(name: &str) -> PyResult<Number> {
    named("the type", Number::ALL, Number::name, name)
}

pub type Counts = BTreeMap<&'static str, u64>;

pub fn counts(stats: Stats) -> Counts {
    let Stats { certified, repaired, missed, overflowed, unpredicted, .. } = stats;
    [
        ("certified", certified),
        ("repaired", repaired),
        ("missed", missed + overflowed),
        ("unpredicted", unpredicted),
    ]
    .into()
}

#[pyclass(frozen, module = "selfimp._native")]
pub struct Model(pub selfimp::Model);

fn train_sorter<T: Key + Element>(
    samples: &Bound<'_, PyAny>,
    n: usize,
    options: &Options,
) -> PyResult<Model> {
    let array: PyReadonlyArrayDyn<'_, T> = samples.extract()?;
    let keys = array.as_slice()?;
    samples
        .py()
        .detach(|| Ok(Model(Sorter::train(keys, n, options).map_err(raise)?.model().clone())))
}

fn train_triangulator<T: Coordinate + Element>(
    samples: &Bound<'_, PyAny>,
    n: usize,
    options: &Options,
) -> PyResult<Model> {
    let array: PyReadonlyArrayDyn<'_, T> = samples.extract()?;
    let points = array.as_slice()?.as_chunks().0;
    samples.py().detach(|| {
        Ok(Model(Triangulator::train(points, n, options).map_err(raise)?.model().clone()))
    })
}

impl Model {
    /// The type of its items, if it is for this job.
    pub fn number_for(&self, expected: Job) -> PyResult<Number> {
        match self.0.item_type() {
            _ if self.0.job() != expected => {
                Err(raise(Error::WrongJob { expected, found: self.0.job() }))
            }
            ItemType::Plain(number) => Ok(number),
            other => Err(PyValueError::new_err(format!(
                "the model is for {other}, which only Rust can sort"
            ))),
        }
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn train(
        job: &str,
        type_name: &str,
        samples: &Bound<'_, PyAny>,
        n: usize,
        strategy: &str,
        minimize: &str,
        budget: Option<i64>,
    ) -> PyResult<Self> {
        let mut options = Options::default()
            .with_strategy(named("strategy", Strategy::ALL, Strategy::name, strategy)?)
            .minimizing(named("minimize", Objective::ALL, Objective::name, minimize)?);
        options.budget = budget.map(usize::try_from).transpose().map_err(|_| {
            PyValueError::new_err("budget is a number of bytes, and cannot be negative")
        })?;
        match named("the job", &[Job::Sort, Job::Delaunay], Job::name, job)? {
            Job::Sort => with_key!(number(type_name)?, train_sorter(samples, n, &options)),
            _ => with_coordinate!(number(type_name)?, train_triangulator(samples, n, &options)),
        }
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| selfimp::load_model(path).map(Self).map_err(raise_file))
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        Ok(Self(selfimp_core::Model::from_bytes(bytes).map_err(raise)?.copy_into()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| selfimp::save_model(&self.0, path).map_err(raise_file))
    }

    fn to_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }

    fn type_name(&self) -> PyResult<&'static str> {
        self.number_for(self.0.job()).map(Number::name)
    }

    fn n(&self) -> usize {
        self.0.n()
    }

    fn strategy(&self) -> &'static str {
        self.0.strategy().name()
    }
}

/// The model of a self-improving type that has done well enough without training so far.
pub fn first_model<I: Clone>(
    samples: &Samples<I>,
    train: impl FnOnce(&[I], usize, &Options) -> Result<selfimp::Model, Error>,
) -> Result<Model, Error> {
    if samples.is_empty() {
        return Err(Error::NoSamples);
    }
    train(&samples.to_vec()?, samples.n(), &Options::default()).map(Model)
}

pub fn needs_learning() -> PyErr {
    PyTypeError::new_err("a trained model follows no ids, and has no state but itself")
}
