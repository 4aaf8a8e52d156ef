//! The sorter behind `sort` and `rank`, of any type, trained or not.

use selfimp::compare::{Comparator, Counting, Natural};
use selfimp::{Error, Model, Profile, SelfImprovingSorter, Sorter};

use crate::args::Run;
use crate::failure::Failure;
use crate::input::bits::Rank;
use crate::input::instances::Keys;
use crate::input::value::{Value, with_key};
use crate::output::counts::Count;

/// A sorter of any type.
trait Engine {
    /// Returns the comparisons, if they are counted.
    fn argsort(
        &mut self,
        ranks: &[Rank],
        ids: Option<&[u64]>,
        order: &mut Vec<u32>,
    ) -> Result<u64, Error>;

    fn profile(&self) -> Profile;
}

struct Trained<T, C> {
    sorter: Sorter<T, C>,
    keys: Vec<T>,
}

impl<T: Value, C: Comparator<T> + Count> Engine for Trained<T, C> {
    fn argsort(
        &mut self,
        ranks: &[Rank],
        _: Option<&[u64]>,
        order: &mut Vec<u32>,
    ) -> Result<u64, Error> {
        self.keys.clear();
        self.keys.extend(ranks.iter().copied().map(T::from_rank));
        let before = self.sorter.comparator().so_far();
        self.sorter.argsort(&self.keys)?.clone_into(order);
        Ok(self.sorter.comparator().so_far() - before)
    }

    fn profile(&self) -> Profile {
        self.sorter.profile()
    }
}

impl<C: Comparator<Rank> + Count> Engine for SelfImprovingSorter<Rank, C> {
    fn argsort(
        &mut self,
        ranks: &[Rank],
        ids: Option<&[u64]>,
        order: &mut Vec<u32>,
    ) -> Result<u64, Error> {
        let before = self.sorter().comparator().so_far();
        match ids {
            Some(ids) => self.argsort_by_id(ids, ranks)?.clone_into(order),
            None => self.argsort(ranks)?.clone_into(order),
        }
        let count = self.sorter().comparator().so_far() - before;
        // Training compares too. Done now, it is charged to no row.
        if count > 0 {
            self.improve();
        }
        Ok(count)
    }

    fn profile(&self) -> Profile {
        self.sorter().profile()
    }
}

fn trained<T: Value>(model: Model, counts: bool) -> Result<Box<dyn Engine>, Error> {
    Ok(if counts {
        Box::new(Trained::<T, _> {
            sorter: Sorter::from_model_with(model, Counting::new(Natural))?,
            keys: Vec::new(),
        })
    } else {
        Box::new(Trained::<T, _> { sorter: Sorter::from_model(model)?, keys: Vec::new() })
    })
}

fn untrained(arguments: &Run) -> Result<Box<dyn Engine>, Error> {
    Ok(if arguments.count {
        Box::new(SelfImprovingSorter::<Rank, _>::with_comparator(
            Counting::new(Natural),
            arguments.learning(),
        )?)
    } else {
        Box::new(SelfImprovingSorter::<Rank>::new(arguments.learning())?)
    })
}

pub struct Ordering {
    engine: Box<dyn Engine>,
    /// A long table's frame, spread over all the ids that a model is for.
    spread: Vec<Rank>,
    pub order: Vec<u32>,
}

impl Ordering {
    pub fn new(keys: &Keys, arguments: &Run) -> Result<Self, Failure> {
        let engine = match keys.model.clone() {
            Some(model) => with_key!(keys.codec.number, trained(model, arguments.count))?,
            None => untrained(arguments),
        };
        let engine = engine.map_err(|error| Failure::at(&keys.table.file, error))?;
        Ok(Self { engine, spread: Vec::new(), order: Vec::new() })
    }

    /// Finds the order of `ranks`, which stand for the current instance. Returns the comparisons, if
    /// they are counted.
    pub fn sort(&mut self, keys: &Keys, ranks: &[Rank]) -> Result<u64, Failure> {
        let frames = keys.long.as_ref().map(|long| &long.frames);
        let Some(frames) = frames.filter(|_| keys.model.is_some()) else {
            let ids = frames.map(|frames| &frames.serials[..]);
            return self
                .engine
                .argsort(ranks, ids, &mut self.order)
                .map_err(|error| keys.at_instance(error));
        };
        keys.spread(ranks.iter().copied(), Rank::MAX, &mut self.spread);
        let count = self
            .engine
            .argsort(&self.spread, None, &mut self.order)
            .map_err(|error| keys.at_instance(error))?;
        self.order
            .retain_mut(|key| frames.numbers.binary_search(key).map(|at| *key = at as u32).is_ok());
        Ok(count)
    }

    pub fn profile(&self) -> Profile {
        self.engine.profile()
    }
}
