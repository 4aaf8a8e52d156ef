//! What both jobs do alike to improve: keep samples, train, and swap the model in.

use std::path::Path;
use std::thread::{self, JoinHandle};

use super::schedule::{FEWEST, Ladder, Schedule, Standing, Task};
use super::{Learning, Progress};
use crate::{
    Error, FileError, Item, Job, Kernel, Model, Options, Output, SampleError, Samples, Stats,
    Strategy,
};

/// A sorter or a triangulator.
pub(crate) trait Solver: Sized {
    type Item: Clone;

    fn model(&self) -> &Model;
    fn kernel(&self) -> Kernel;
    fn stats(&self) -> Stats;

    /// Trains, and [adopts](Self::adopt) the model.
    fn retrain(&mut self, samples: &[Self::Item], n: usize, options: &Options)
    -> Result<(), Error>;

    /// Goes on with another model, but the same kernel and counts.
    fn adopt(&mut self, model: Model) -> Result<(), Error>;

    /// As [`adopt`](Self::adopt), with the model that a clone has trained.
    fn take_over(&mut self, trained: Self);
}

type Training<S> = JoinHandle<Result<S, Error>>;

/// Only a solver that can be sent to another thread has such a function.
type Spawn<S> = fn(&S, Vec<<S as Solver>::Item>, Options) -> Option<Training<S>>;

pub(super) struct Learner<S: Solver> {
    pub(super) solver: S,
    pub(super) samples: Samples<S::Item>,
    learning: Learning,
    ladder: Ladder,
    schedule: Schedule,
    progress: Progress,
    /// The solver's counts when they were last looked at.
    counted: Stats,
    /// What the last call asked for.
    output: Output,
    /// Whether the model is the `classic` one that a new n starts with.
    is_fresh: bool,
    spawn: Option<Spawn<S>>,
    training: Option<(Task, Training<S>)>,
}

impl<S: Solver> Learner<S> {
    /// `solver` is for n = 0, and was trained with [`first_options`].
    pub(super) fn new(solver: S, learning: Learning) -> Result<Self, Error> {
        let model = solver.model();
        Ok(Self {
            ladder: Ladder::new(model.job(), model.objective(), &learning.options),
            samples: Samples::new(0, Samples::<S::Item>::instance_bytes(0))?,
            solver,
            learning,
            schedule: Schedule::default(),
            progress: Progress::default(),
            counted: Stats::default(),
            output: Output::Indices,
            is_fresh: true,
            spawn: None,
            training: None,
        })
    }

    pub(super) fn use_background(&mut self)
    where
        S: Clone + Send + 'static,
        S::Item: Send,
    {
        self.spawn = Some(|solver, samples, options| {
            let mut clone = solver.clone();
            let train =
                move || clone.retrain(&samples, clone.model().n(), &options).map(|()| clone);
            thread::Builder::new().name("selfimp training".into()).spawn(train).ok()
        });
    }

    pub(super) fn progress(&self) -> Progress {
        Progress { is_training: self.training.is_some(), ..self.progress }
    }

    /// Starts afresh, for instances as long as `example`. After an error nothing has changed.
    pub(super) fn resize(&mut self, example: &[S::Item]) -> Result<(), Error> {
        let n = example.len();
        let each = Samples::<S::Item>::instance_bytes(n);
        let most = each.saturating_mul(self.ladder.most_samples());
        let samples = Samples::new(n, self.learning.sample_bytes.clamp(each, most))?;
        self.solver.retrain(example, n, &first_options(&self.learning))?;
        (self.samples, self.schedule) = (samples, Schedule::default());
        (self.counted, self.is_fresh, self.training) = (self.solver.stats(), true, None);
        Ok(())
    }

    /// Call it before each instance. Returns whether to keep that as a sample.
    pub(super) fn prepare(&mut self, output: Output) -> bool {
        self.improve();
        self.output = output;
        let wanted = self.schedule.wants_sample(self.standing());
        self.schedule.note_sample(wanted);
        wanted
    }

    /// Takes in the cost of the last instance, and does whatever is due.
    pub(super) fn improve(&mut self) {
        if self.training.as_ref().is_some_and(|(_, thread)| thread.is_finished()) {
            self.wait();
        }
        if self.last_cost().is_some_and(|cost| self.schedule.note(cost)) {
            self.note_change();
        }
        let result = if self.is_fresh && !self.samples.is_empty() {
            self.start_following()
        } else {
            let task = self.schedule.next_task(self.standing()).filter(|_| self.training.is_none());
            task.map_or(Ok(()), |task| self.train(task))
        };
        self.progress.last_error = result.err().or(self.progress.last_error);
    }

    pub(super) fn wait(&mut self) {
        // A thread that the caller's comparator brought down has trained nothing.
        match self.training.take().map(|(task, thread)| (task, thread.join())) {
            Some((task, Ok(Ok(trained)))) => {
                self.solver.take_over(trained);
                self.note_trained(task);
            }
            Some((_, Ok(Err(error)))) => self.progress.last_error = Some(error),
            Some((_, Err(_))) | None => {}
        }
    }

    fn last_cost(&mut self) -> Option<f64> {
        let now = self.solver.stats();
        let before = std::mem::replace(&mut self.counted, now);
        if now.instances() == before.instances() {
            return None;
        } else if now.certified + now.repaired == before.certified + before.repaired {
            return Some(1.0);
        }
        // About the steps that an item takes from scratch.
        let (job, n) = (self.solver.model().job(), self.solver.model().n().max(2));
        let each = if job == Job::Sort { n.ilog2() } else { 16 };
        Some(((now.steps - before.steps) as f64 / (n as f64 * f64::from(each))).min(1.0))
    }

    fn standing(&self) -> Standing {
        Standing {
            ladder: self.ladder,
            eagerness: self.learning.eagerness,
            held: self.samples.len(),
            capacity: self.samples.capacity(),
            is_blind: self.is_blind(),
        }
    }

    fn is_blind(&self) -> bool {
        self.solver.model().strategy_for(self.solver.kernel(), self.output) == Strategy::Classic
    }

    fn start_following(&mut self) -> Result<(), Error> {
        self.is_fresh = false;
        let options = self.learning.options.clone().with_strategy(Strategy::Follow);
        match self.samples.recent().next_back() {
            Some(latest) if self.learning.options.strategy != Strategy::Classic => {
                self.solver.retrain(latest, latest.len(), &options)
            }
            _ => Ok(()),
        }
    }

    fn train(&mut self, task: Task) -> Result<(), Error> {
        self.schedule.start(task);
        let (n, options) = (self.samples.n(), self.learning.options.clone());
        if options.strategy == Strategy::Classic {
            return Ok(());
        }
        let mut samples = self.samples.to_vec()?;
        if task == Task::Probe {
            samples.drain(..samples.len().saturating_sub(FEWEST * n));
        }
        match self.spawn {
            Some(spawn) => {
                self.training = spawn(&self.solver, samples, options).map(|thread| (task, thread))
            }
            None => self.solver.retrain(&samples, n, &options).map(|()| self.note_trained(task))?,
        }
        Ok(())
    }

    fn note_trained(&mut self, task: Task) {
        self.progress.trainings += 1;
        self.schedule.note_swap();
        if task == Task::Probe && !self.is_blind() {
            self.note_change();
            self.schedule.start(Task::Train);
        }
    }

    fn note_change(&mut self) {
        self.progress.changes += 1;
        self.progress.last_error =
            self.samples.keep_latest(FEWEST).err().or(self.progress.last_error);
        self.schedule.restart(self.samples.len());
    }

    pub(super) fn note_error(&mut self, result: Result<(), Error>) {
        self.progress.last_error = result.err().or(self.progress.last_error);
    }
}

/// The state is a sample file, with the schedule and the model attached.
impl<S: Solver<Item: Item>> Learner<S> {
    pub(super) fn save(&self, path: &Path) -> Result<(), FileError> {
        let state = [&self.schedule.to_bytes(), self.solver.model().as_bytes()].concat();
        self.samples.save_with(&state, path)
    }

    /// Samples alone will do. After an error nothing has changed.
    pub(super) fn restore(&mut self, path: &Path) -> Result<(), FileError> {
        let loaded = Samples::<S::Item>::load_with(path)?;
        let damaged = |cause| FileError::new(path, SampleError::Damaged { cause });
        let (mut schedule, samples) = (Schedule::default(), loaded.samples);
        let result = if let Some((saved, model)) = loaded.attachment.split_first_chunk() {
            let model =
                selfimp_core::Model::from_bytes(model).and_then(|model| crate::share(&model));
            let model = model.map_err(|error| FileError::new(path, error))?;
            if model.n() != samples.n() {
                return Err(damaged("the model and the samples differ in n"));
            }
            schedule = Schedule::from_bytes(saved);
            self.solver.adopt(model)
        } else if loaded.attachment.is_empty() {
            samples
                .to_vec()
                .and_then(|all| self.solver.retrain(&all, samples.n(), &self.learning.options))
        } else {
            return Err(damaged("the attached state is cut short"));
        };
        result.map_err(|error| FileError::new(path, error))?;
        (self.is_fresh, self.training) = (samples.seen() <= 1, None);
        (self.samples, self.schedule, self.counted) = (samples, schedule, self.solver.stats());
        Ok(())
    }
}

/// For the model that answers the first instance, which no budget may refuse.
pub(super) fn first_options(learning: &Learning) -> Options {
    let mut options = learning.options.clone().with_strategy(Strategy::Classic);
    options.budget = None;
    options
}

/// The methods that both self-improving types have.
macro_rules! learning_methods {
    ($solver:ty, $item:ty, $accessor:ident) => {
        /// Does any training that is due, which the next call would otherwise start with. Call it
        /// when there is time to spare.
        pub fn improve(&mut self) {
            self.0.improve();
        }

        /// Waits for the background thread, if it is training, and swaps its model in.
        pub fn wait(&mut self) {
            self.0.wait();
        }

        /// What it has learned so far.
        pub fn progress(&self) -> $crate::Progress {
            self.0.progress()
        }

        /// What answers now, with its model. Its counts run on from one model to the next.
        pub fn $accessor(&self) -> &$solver {
            &self.0.solver
        }

        /// The samples that the next training would be given.
        pub fn samples(&self) -> &$crate::Samples<$item> {
            &self.0.samples
        }

        /// Switches to `kernel`, which changes no result.
        ///
        /// # Errors
        /// [`Error::KernelUnavailable`].
        pub fn set_kernel(&mut self, kernel: $crate::Kernel) -> Result<(), Error> {
            self.0.solver.set_kernel(kernel)
        }

        /// Writes the model, the samples and the state of learning to one file, whole or not at all.
        ///
        /// # Errors
        /// If the file cannot be written.
        pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<(), $crate::FileError>
        where
            $item: $crate::Item,
        {
            self.0.save(path.as_ref())
        }

        /// Goes on from a file that [`save`](Self::save) wrote. Given one from
        /// [`Samples::save`](crate::Samples::save), it trains on that.
        ///
        /// # Errors
        /// If the file cannot be read, is damaged, or is for another job or type. Nothing changes then.
        pub fn restore(
            &mut self,
            path: impl AsRef<std::path::Path>,
        ) -> Result<(), $crate::FileError>
        where
            $item: $crate::Item,
        {
            self.0.restore(path.as_ref())
        }
    };
}
pub(super) use learning_methods;
