//! Carries out a [`Controller`]'s decisions on a solver and its samples.

use std::path::Path;

use super::controller::Controller;
use super::learning::{Learning, first_options};
use super::lengths::Lengths;
use super::schedule::{FEWEST, Schedule, Status, Task};
use super::state::State;
use super::worker::{Trained, Training, Worker};
use crate::arena::Arena;
use crate::error::{FileCause, FileError, SampleError};
use crate::samples::{Item, Loaded, Samples, instance_bytes};
use crate::solver::Solver;
use crate::tracking::Identities;
use crate::{Error, Options, Output, Strategy};

/// What can be done only with a solver that may be sent to another thread.
struct Background<S: Solver> {
    training: fn(&S, Vec<S::Item>, Options) -> Training,
    take_over: fn(&mut S, Trained),
}

pub(super) struct Learner<S: Solver> {
    /// First, so that a thread has ended before anything else is dropped.
    pub(super) controller: Controller,
    pub(super) solver: S,
    pub(super) samples: Samples<S::Item>,
    /// What the last call asked for.
    output: Output,
    background: Option<Background<S>>,
    lengths: Lengths,
}

impl<S: Solver> Learner<S> {
    /// `solver` is for n = 0, and was trained with [`first_options`].
    pub(super) fn new(solver: S, learning: Learning) -> Result<Self, Error> {
        Ok(Self {
            controller: Controller::new(solver.model(), learning),
            solver,
            samples: Samples::new(0, instance_bytes(0, size_of::<S::Item>()))?,
            output: Output::Indices,
            background: None,
            lengths: Lengths::default(),
        })
    }

    pub(super) fn use_background(&mut self)
    where
        S: Clone + Send + 'static,
        S::Item: Send,
    {
        self.background = Some(Background {
            training: |solver, samples, options| {
                let mut clone = solver.clone();
                Box::new(move |arena| {
                    clone.retrain(&samples, clone.model().n(), &options, arena)?;
                    Ok(Box::new(clone))
                })
            },
            take_over: |solver, trained| {
                solver.take_over(*trained.downcast().expect("`training` returns this type"));
            },
        });
    }

    /// How to answer an instance of `n` items, if the model is to be passed by. Otherwise the caller
    /// [resizes](Self::resize) as needed.
    #[inline]
    pub(super) fn bypass(&mut self, n: usize) -> Option<Identities<'static>> {
        if n == self.samples.n() {
            self.lengths.note_usual();
            return None;
        }
        let identities = self.lengths.note_other(n, self.solver.stats().instances() == 0)?;
        Some(if self.predicts() { identities } else { Identities::Unknown })
    }

    #[inline]
    pub(super) fn by_id<'a>(&self, ids: &'a [u64]) -> Identities<'a> {
        if self.predicts() { Identities::Ids(ids) } else { Identities::UnusedIds(ids) }
    }

    #[inline]
    fn predicts(&self) -> bool {
        self.controller.options().strategy != Strategy::Classic
    }

    /// Starts afresh, for instances as long as `example`. After an error nothing has changed.
    pub(super) fn resize(&mut self, example: &[S::Item]) -> Result<(), Error> {
        let (n, options) = (example.len(), first_options(self.controller.options()));
        let each = instance_bytes(n, size_of::<S::Item>());
        let samples = Samples::new(n, each * self.controller.capacity(each, 0))?;
        self.solver.retrain(example, n, &options, Arena::new(None))?;
        self.controller.reset(Schedule::default(), self.solver.stats(), true);
        self.samples = samples;
        Ok(())
    }

    /// Call it before each instance. Returns whether to keep that as a sample.
    pub(super) fn prepare(&mut self, output: Output) -> bool {
        self.improve();
        self.output = output;
        self.controller.wants_sample(self.status())
    }

    /// Takes in the cost of the last instance, and does whatever is due.
    pub(super) fn improve(&mut self) {
        if self.controller.has_finished_worker() {
            self.wait();
        }
        if self.controller.note_cost(self.solver.model(), self.solver.stats()) {
            self.note_change();
        }
        if !self.samples.is_empty()
            && let Some(options) = self.controller.start_following()
            && let Some(latest) = self.samples.recent().next_back()
        {
            let result = self.solver.retrain(latest, latest.len(), &options, Arena::new(None));
            self.controller.note_error(result);
        } else if let Some(task) = self.controller.begin(self.status()) {
            self.train(task);
        }
    }

    pub(super) fn wait(&mut self) {
        if let Some(Background { take_over, .. }) = self.background
            && let Some(result) = self.controller.join()
        {
            let result = result.map(|trained| take_over(&mut self.solver, trained));
            self.finish(result);
        }
    }

    fn status(&self) -> Status {
        let strategy = self.solver.model().strategy_for(self.solver.kernel(), self.output);
        Status {
            held: self.samples.len(),
            capacity: self.samples.capacity(),
            predicts: strategy != Strategy::Classic,
        }
    }

    fn samples_for(&self, task: Task) -> Result<Vec<S::Item>, Error> {
        let mut samples = self.samples.to_vec()?;
        if task == Task::Probe {
            samples.drain(..samples.len().saturating_sub(FEWEST * self.samples.n()));
        }
        Ok(samples)
    }

    fn train(&mut self, task: Task) {
        if let Some(Background { training, .. }) = self.background {
            let worker = self.samples_for(task).and_then(|samples| {
                Worker::start(training(&self.solver, samples, self.controller.options().clone()))
            });
            match worker {
                Ok(worker) => return self.controller.hand_over(worker),
                Err(error) => self.controller.note_error(Err(error)),
            }
        }
        let result = self.samples_for(task).and_then(|samples| {
            let options = self.controller.options();
            self.solver.retrain(&samples, self.samples.n(), options, Arena::new(None))
        });
        self.finish(result);
    }

    fn finish(&mut self, result: Result<(), Error>) {
        if self.controller.finish(result) == Some(Task::Probe) && self.status().predicts {
            self.note_change();
            self.controller.count_probe_as_training();
        }
    }

    fn note_change(&mut self) {
        let kept = self.samples.latest(FEWEST).map(|latest| self.samples = latest);
        self.controller.note_error(kept);
        self.controller.note_change(self.samples.len());
    }
}

/// The file is a sample file, with the pivots, the population and a [`State`].
impl<S: Solver<Item: Item>> Learner<S> {
    pub(super) fn save(&self, path: &Path) -> Result<(), FileError> {
        let (schedule, model) = (self.controller.settled_schedule(), self.solver.model().clone());
        self.samples.save_with(
            self.solver.pivots(),
            &self.solver.population(),
            &State { schedule, model }.to_bytes(),
            path,
        )
    }

    /// Samples alone will do. After an error nothing has changed.
    pub(super) fn restore(&mut self, path: &Path) -> Result<(), FileError> {
        self.resume(Samples::load_with(path)?).map_err(|cause| FileError::new(path, cause))
    }

    fn resume(&mut self, loaded: Loaded<S::Item>) -> Result<(), FileCause> {
        let Loaded { samples, mut pivots, population, attachment } = loaded;
        let (n, is_fresh) = (samples.n(), samples.seen() <= 1);
        let state = State::from_bytes(&attachment, n)?;
        // With no model in the file, training gets even the samples that there is no room to keep.
        let all = if state.is_none() { samples.to_vec()? } else { Vec::new() };
        let each = instance_bytes(n, size_of::<S::Item>());
        let capacity = self.controller.capacity(each, samples.capacity());
        let samples = samples.with_capacity(capacity)?;
        let (schedule, options) = (
            state.as_ref().map(|state| state.schedule).unwrap_or_default(),
            self.controller.options(),
        );
        let resumed = self.solver.resume(&population, &mut |solver| match &state {
            Some(state) => solver.adopt(state.model.clone(), std::mem::take(&mut pivots)),
            None => solver.retrain(&all, n, options, Arena::new(None)),
        });
        resumed.map_err(|error| match error {
            Error::RepeatedId { .. } => SampleError::Damaged { cause: "an id is repeated" }.into(),
            error => FileCause::from(error),
        })?;
        self.controller.reset(schedule, self.solver.stats(), is_fresh);
        (self.samples, self.lengths) = (samples, Lengths::default());
        Ok(())
    }
}
