//! Sorts and ranks the rows of arrays.

use std::path::PathBuf;

use numpy::{Element, PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use selfimp::compare::Key;
use selfimp::{Error, Item, Job, Learning, Ranks, SelfImprovingSorter, Ties};

use crate::failure::{named, raise, raise_at, raise_file};
use crate::models::{Counts, Model, counts, first_model, needs_learning, number, with_key};
use crate::shared::Shared;

/// A key as NumPy orders it: NaN of either sign is last, and -0.0 equals 0.0.
trait Value: Key + Item + Element + PartialOrd + Send + Sync + 'static {
    /// Whether the library would order it otherwise.
    fn is_odd(self) -> bool {
        false
    }

    /// The one of its equals that stands for them all.
    fn canonical(self) -> Self {
        self
    }
}

macro_rules! values {
    ($($integer:ty)*; $($float:ty)*) => {
        $(impl Value for $integer {})*
        $(impl Value for $float {
            #[inline]
            fn is_odd(self) -> bool {
                self.is_nan() | (self.to_bits() == (-0.0 as $float).to_bits())
            }

            #[inline]
            fn canonical(self) -> Self {
                if self.is_nan() { Self::NAN.abs() } else if self.is_odd() { 0.0 } else { self }
            }
        })*
    };
}
values!(i8 i16 i32 i64 u8 u16 u32 u64; f32 f64);

enum Solver<T: Value> {
    Learning(Box<SelfImprovingSorter<T>>),
    Trained(Box<selfimp::Sorter<T>>),
}

impl<T: Value> Solver<T> {
    fn sort(&mut self, keys: &[T], sorted: &mut [T]) -> Result<(), Error> {
        match self {
            Self::Learning(sorter) => sorter.sort_into(keys, sorted)?,
            Self::Trained(sorter) => sorter.sort_into(keys, sorted)?,
        }
        let negative_nans = sorted.iter().take_while(|key| key.partial_cmp(key).is_none()).count();
        sorted.rotate_left(negative_nans);
        Ok(())
    }

    fn argsort(&mut self, keys: &[T], ids: Option<&[u64]>) -> Result<&[u32], Error> {
        match (self, ids) {
            (Self::Learning(sorter), Some(ids)) => sorter.argsort_by_id(ids, keys),
            (Self::Learning(sorter), None) => sorter.argsort(keys),
            (Self::Trained(sorter), _) => sorter.argsort(keys),
        }
    }

    fn rank(&mut self, keys: &[T], ids: Option<&[u64]>, ties: Ties) -> Result<Ranks<'_>, Error> {
        match (self, ids) {
            (Self::Learning(sorter), Some(ids)) => sorter.rank_by_id(ids, keys, ties),
            (Self::Learning(sorter), None) => sorter.rank(keys, ties),
            (Self::Trained(sorter), _) => sorter.rank(keys, ties),
        }
    }

    fn current(&self) -> &selfimp::Sorter<T> {
        match self {
            Self::Learning(sorter) => sorter.sorter(),
            Self::Trained(sorter) => sorter,
        }
    }
}

/// Rows of keys, with any ids. `first` is the number of the first row, if the caller has several.
struct Rows<'a, 'py> {
    keys: &'a Bound<'py, PyAny>,
    ids: Option<PyReadonlyArray2<'py, u64>>,
    first: Option<usize>,
}

/// A sorter of any type.
trait Engine: Send + Sync {
    fn sort(&self, rows: Rows<'_, '_>, sorted: &Bound<'_, PyAny>) -> PyResult<()>;
    fn argsort(&self, rows: Rows<'_, '_>, order: PyReadwriteArray2<'_, isize>) -> PyResult<()>;
    fn rank(
        &self,
        rows: Rows<'_, '_>,
        ties: Ties,
        fractions: bool,
        ranks: PyReadwriteArray2<'_, f64>,
    ) -> PyResult<()>;
    fn stats(&self, py: Python<'_>) -> Counts;
    fn model(&self, py: Python<'_>) -> PyResult<Model>;
    fn store(&self, py: Python<'_>, path: PathBuf, restores: bool) -> PyResult<()>;
}

fn each_row<T: Value, O: Element + Send>(
    solver: &Shared<Solver<T>>,
    rows: Rows<'_, '_>,
    mut results: PyReadwriteArray2<'_, O>,
    mut answer: impl FnMut(&mut Solver<T>, &[T], Option<&[u64]>, &mut [O]) -> Result<(), Error> + Send,
) -> PyResult<()> {
    let array: PyReadonlyArray2<'_, T> = rows.keys.extract()?;
    let (n, keys, results) = (array.shape()[1].max(1), array.as_slice()?, results.as_slice_mut()?);
    let mut ids = rows.ids.as_ref().map(|ids| ids.as_slice()).transpose()?.map(|ids| ids.chunks(n));
    let first = rows.first;
    solver.with(rows.keys.py(), keys.len(), |solver| {
        keys.chunks(n).zip(results.chunks_mut(n)).enumerate().try_for_each(
            |(at, (keys, result))| {
                answer(solver, keys, ids.as_mut().and_then(Iterator::next), result)
                    .map_err(|error| raise_at(first.map(|first| first + at), error))
            },
        )
    })
}

impl<T: Value> Engine for Shared<Solver<T>> {
    fn sort(&self, rows: Rows<'_, '_>, sorted: &Bound<'_, PyAny>) -> PyResult<()> {
        each_row(self, rows, sorted.extract()?, |solver, keys, _, sorted| solver.sort(keys, sorted))
    }

    fn argsort(&self, rows: Rows<'_, '_>, order: PyReadwriteArray2<'_, isize>) -> PyResult<()> {
        let mut copy = Vec::new();
        each_row(self, rows, order, |solver, keys, ids, order| {
            // A loop with no early exit is vectorised.
            let has_odd = keys.iter().fold(false, |any, key| any | key.is_odd());
            if has_odd {
                copy.clear();
                copy.extend(keys.iter().map(|key| key.canonical()));
            }
            let found = solver.argsort(if has_odd { &copy } else { keys }, ids)?;
            order.iter_mut().zip(found).for_each(|(slot, &index)| *slot = index as isize);
            Ok(())
        })
    }

    fn rank(
        &self,
        rows: Rows<'_, '_>,
        ties: Ties,
        fractions: bool,
        ranks: PyReadwriteArray2<'_, f64>,
    ) -> PyResult<()> {
        each_row(self, rows, ranks, |solver, keys, ids, ranks| {
            let found = solver.rank(keys, ids, ties)?;
            match fractions {
                true => {
                    ranks.iter_mut().zip(found.fractions()).for_each(|(slot, rank)| *slot = rank)
                }
                false => ranks.copy_from_slice(found.values()),
            }
            Ok(())
        })
    }

    fn stats(&self, py: Python<'_>) -> Counts {
        self.with(py, 0, |solver| counts(solver.current().stats()))
    }

    fn model(&self, py: Python<'_>) -> PyResult<Model> {
        self.with(py, usize::MAX, |solver| match &*solver {
            Solver::Learning(sorter) if sorter.progress().trainings == 0 => {
                first_model(sorter.samples(), |samples, n, options| {
                    Ok(selfimp::Sorter::train(samples, n, options)?.model().clone())
                })
            }
            _ => Ok(Model(solver.current().model().clone())),
        })
        .map_err(raise)
    }

    fn store(&self, py: Python<'_>, path: PathBuf, restores: bool) -> PyResult<()> {
        self.with(py, usize::MAX, |solver| match solver {
            Solver::Learning(sorter) if restores => sorter.restore(path).map_err(raise_file),
            Solver::Learning(sorter) => sorter.save(path).map_err(raise_file),
            Solver::Trained(_) => Err(needs_learning()),
        })
    }
}

fn engine<T: Value>(model: Option<&Model>) -> PyResult<Sorter> {
    let solver = match model {
        Some(model) => selfimp::Sorter::<T>::from_model(model.0.clone())
            .map(|sorter| Solver::Trained(sorter.into())),
        None => SelfImprovingSorter::new(Learning::default())
            .map(|sorter| Solver::Learning(sorter.into())),
    };
    Ok(Sorter(Box::new(Shared::new(solver.map_err(raise)?))))
}

#[pyclass(frozen, module = "selfimp._native")]
pub struct Sorter(Box<dyn Engine>);

#[pymethods]
impl Sorter {
    #[staticmethod]
    fn learning(type_name: &str) -> PyResult<Self> {
        with_key!(number(type_name)?, engine(None))
    }

    #[staticmethod]
    fn trained(model: &Model) -> PyResult<Self> {
        with_key!(model.number_for(Job::Sort)?, engine(Some(model)))
    }

    fn sort(
        &self,
        keys: &Bound<'_, PyAny>,
        first: Option<usize>,
        sorted: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        self.0.sort(Rows { keys, ids: None, first }, sorted)
    }

    fn argsort<'py>(
        &self,
        keys: &Bound<'py, PyAny>,
        ids: Option<PyReadonlyArray2<'py, u64>>,
        first: Option<usize>,
        order: PyReadwriteArray2<'_, isize>,
    ) -> PyResult<()> {
        self.0.argsort(Rows { keys, ids, first }, order)
    }

    fn rank<'py>(
        &self,
        keys: &Bound<'py, PyAny>,
        ids: Option<PyReadonlyArray2<'py, u64>>,
        first: Option<usize>,
        ranks: PyReadwriteArray2<'_, f64>,
        ties: &str,
        fractions: bool,
    ) -> PyResult<()> {
        self.0.rank(
            Rows { keys, ids, first },
            named("ties", Ties::ALL, Ties::name, ties)?,
            fractions,
            ranks,
        )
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
