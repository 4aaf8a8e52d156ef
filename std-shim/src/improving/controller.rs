//! Decides what a learner does next, and keeps track of the training under way.

use selfimp_core::steps_from_scratch;

use super::learning::{Learning, Progress};
use super::schedule::{Policy, Schedule, Status, Task};
use super::worker::{Trained, Worker};
use crate::model::Model;
use crate::{Error, Options, Stats, Strategy};

/// The instances to wait for after a training that may fare better another time. The wait doubles
/// with each such failure in a row, up to [`LONGEST_PAUSE`].
const FIRST_PAUSE: u64 = 32;
const LONGEST_PAUSE: u64 = 1 << 16;

/// A training that has begun.
struct Attempt {
    task: Task,
    /// The schedule just before, unless the inputs have changed since.
    before: Option<Schedule>,
    /// None if it runs in the call.
    worker: Option<Worker>,
}

pub(super) struct Controller {
    learning: Learning,
    policy: Policy,
    schedule: Schedule,
    progress: Progress,
    /// The solver's counts when they were last looked at.
    counted: Stats,
    /// Whether the model is the `classic` one that a new n starts with.
    is_fresh: bool,
    attempt: Option<Attempt>,
    /// The instances to go before a training may begin.
    pause: u64,
    next_pause: u64,
}

impl Controller {
    pub(super) fn new(model: &Model, learning: Learning) -> Self {
        Self {
            policy: Policy::new(model.job(), model.objective(), &learning),
            learning,
            schedule: Schedule::default(),
            progress: Progress::default(),
            counted: Stats::default(),
            is_fresh: true,
            attempt: None,
            pause: 0,
            next_pause: FIRST_PAUSE,
        }
    }

    /// Goes on from `schedule`, and ends any training.
    pub(super) fn reset(&mut self, schedule: Schedule, counted: Stats, is_fresh: bool) {
        (self.schedule, self.counted, self.is_fresh) = (schedule, counted, is_fresh);
        (self.attempt, self.pause, self.next_pause) = (None, 0, FIRST_PAUSE);
    }

    pub(super) fn options(&self) -> &Options {
        &self.learning.options
    }

    /// How many samples of `instance_bytes` to keep: within the limit, as many as training can use,
    /// or `wanted` if that is more.
    pub(super) fn capacity(&self, instance_bytes: usize, wanted: usize) -> usize {
        (self.learning.sample_bytes / instance_bytes)
            .clamp(1, self.policy.most_samples().max(wanted))
    }

    fn worker(&self) -> Option<&Worker> {
        self.attempt.as_ref()?.worker.as_ref()
    }

    pub(super) fn progress(&self) -> Progress {
        Progress { is_training: self.worker().is_some(), ..self.progress }
    }

    /// The schedule to save, by which a training under way is still due.
    pub(super) fn settled_schedule(&self) -> Schedule {
        match self.attempt {
            Some(Attempt { task, before: Some(before), .. }) => self.schedule.without(task, before),
            _ => self.schedule,
        }
    }

    pub(super) fn note_error(&mut self, result: Result<(), Error>) {
        self.progress.last_error = result.err().or(self.progress.last_error);
    }

    /// Takes in the cost of the last instance, if that is new. Returns whether the inputs have changed.
    pub(super) fn note_cost(&mut self, model: &Model, now: Stats) -> bool {
        if self.attempt.is_some() && self.worker().is_none() {
            // It ran in an earlier call, and a panic took the caller past its end.
            self.postpone();
        }
        let Some(cost) = self.last_cost(model, now) else { return false };
        self.pause = self.pause.saturating_sub(1);
        self.schedule.note(cost)
    }

    fn last_cost(&mut self, model: &Model, now: Stats) -> Option<f64> {
        let before = std::mem::replace(&mut self.counted, now);
        if now.instances() == before.instances() {
            return None;
        } else if now.certified + now.repaired == before.certified + before.repaired {
            return Some(1.0);
        }
        let n = model.n().max(2);
        let from_scratch = n as f64 * steps_from_scratch(model.job(), n) as f64;
        Some(((now.steps - before.steps) as f64 / from_scratch).min(1.0))
    }

    /// The inputs have changed, and `held` samples are left.
    pub(super) fn note_change(&mut self, held: usize) {
        self.progress.changes += 1;
        self.schedule.restart(held);
        if let Some(attempt) = &mut self.attempt {
            attempt.before = None;
        }
    }

    /// Whether to keep the coming instance as a sample.
    pub(super) fn wants_sample(&mut self, status: Status) -> bool {
        let wanted = self.schedule.wants_sample(self.policy, status);
        self.schedule.note_sample(wanted);
        wanted
    }

    /// The options for the `follow` model that replaces a fresh one, the first time that it is asked.
    pub(super) fn start_following(&mut self) -> Option<Options> {
        let options = &self.learning.options;
        (std::mem::take(&mut self.is_fresh) && options.strategy != Strategy::Classic)
            .then(|| options.clone().with_strategy(Strategy::Follow))
    }

    /// The training that is due, if any. The caller runs it or [hands it over](Self::hand_over), and
    /// calls [`finish`](Self::finish) with the result.
    pub(super) fn begin(&mut self, status: Status) -> Option<Task> {
        if self.attempt.is_some() || self.pause > 0 {
            return None;
        }
        let (task, before) = (self.schedule.next_task(self.policy, status)?, self.schedule);
        self.schedule.start(task);
        if self.learning.options.strategy == Strategy::Classic {
            return None;
        }
        self.attempt = Some(Attempt { task, before: Some(before), worker: None });
        Some(task)
    }

    pub(super) fn hand_over(&mut self, worker: Worker) {
        if let Some(attempt) = &mut self.attempt {
            attempt.worker = Some(worker);
        }
    }

    pub(super) fn has_finished_worker(&self) -> bool {
        self.worker().is_some_and(Worker::is_finished)
    }

    /// Waits for the worker, if there is one. The caller goes on to [`finish`](Self::finish).
    pub(super) fn join(&mut self) -> Option<Result<Trained, Error>> {
        self.attempt.as_mut()?.worker.take().map(Worker::join)
    }

    /// Returns the task, if it gave a model.
    pub(super) fn finish(&mut self, result: Result<(), Error>) -> Option<Task> {
        self.note_error(result);
        // Any other error would come again on as few samples, so the schedule moves on.
        if matches!(result, Err(Error::TrainingPanicked | Error::OutOfMemory { .. })) {
            self.postpone();
        }
        let task = self.attempt.take().filter(|_| result.is_ok())?.task;
        self.progress.trainings += 1;
        self.next_pause = FIRST_PAUSE;
        self.schedule.note_swap();
        Some(task)
    }

    /// The model of a probe that found a pattern stands for the first training after that change.
    pub(super) fn count_probe_as_training(&mut self) {
        self.schedule.start(Task::Train);
    }

    /// Makes the training due again, after a pause.
    fn postpone(&mut self) {
        (self.schedule, self.attempt) = (self.settled_schedule(), None);
        (self.pause, self.next_pause) = (self.next_pause, (2 * self.next_pause).min(LONGEST_PAUSE));
    }
}
