//! When to keep a sample, when to train, and when to take the inputs to have changed.
//!
//! Costs are shares of what `classic` takes for one instance.

use crate::{Job, Objective, Options, Strategy};

/// The samples of the first training, of a probe, and of those kept after a change.
pub(super) const FEWEST: usize = 8;

/// Training tries its candidates on up to 32 instances in a row, after one to start from.
const LONGEST_RUN: usize = 33;

/// The inputs have changed when dear instances outnumber the usual ones by this many.
const ALARM: u64 = 12;

/// The wait for a training with no more samples than the last grows fourfold, this many times.
const MOST_REPEATS: u64 = 2;

/// What each training in turn is given, and about what it costs.
#[derive(Clone, Copy)]
pub(super) struct Ladder {
    samples: &'static [usize],
    cost_a_sample: f64,
}

impl Ladder {
    pub(super) fn new(job: Job, objective: Objective, options: &Options) -> Self {
        // Only tries gain from more than a hundred or so.
        let has_tries = options.strategy == Strategy::Tries
            || (job == Job::Sort && objective == Objective::Comparisons);
        Self {
            samples: if has_tries { &[FEWEST, 64, 512, 2048] } else { &[FEWEST, 128] },
            cost_a_sample: if has_tries || job == Job::Sort { 8.0 } else { 1.5 },
        }
    }

    pub(super) fn most_samples(self) -> usize {
        self.samples[self.samples.len() - 1]
    }
}

/// What the schedule has to know of its learner.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub(super) ladder: Ladder,
    pub(super) eagerness: f64,
    pub(super) held: usize,
    pub(super) capacity: usize,
    /// Whether the model makes no prediction, so that its cost says nothing about the inputs.
    pub(super) is_blind: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    /// Train on all samples.
    Train,
    /// Train on the last few, to see whether there is a pattern now.
    Probe,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Schedule {
    /// The trainings since the last change.
    rung: u64,
    /// The instances since the last training.
    age: u64,
    /// The age at the last probe.
    probed: u64,
    /// The latest instances that were all kept.
    run: u64,
    /// By how many the dear instances lead.
    strain: u64,
    /// The instances in `usual`.
    usual_count: u64,
    /// The mean cost under this model.
    usual: f64,
    /// The cost since the last training.
    waste: f64,
}

impl Schedule {
    pub(super) const BYTES: usize = 64;

    /// Returns whether the inputs have changed.
    pub(super) fn note(&mut self, cost: f64) -> bool {
        (self.age, self.waste) = (self.age + 1, self.waste + cost);
        if self.usual_count >= FEWEST as u64
            && cost > (1.5 * self.usual + 0.03).min(0.5 + self.usual / 2.0)
        {
            self.strain += 1;
        } else {
            self.strain = self.strain.saturating_sub(1);
            self.usual_count += 1;
            self.usual += (cost - self.usual) / self.usual_count as f64;
        }
        self.strain >= ALARM
    }

    pub(super) fn note_sample(&mut self, kept: bool) {
        self.run = if kept { self.run + 1 } else { 0 };
    }

    /// Copying an instance can cost as much as sorting it, so only those that may be needed are kept.
    pub(super) fn wants_sample(&self, standing: Standing) -> bool {
        standing.held < self.wanted(standing) || self.strain > 0 || self.due(standing).is_some()
    }

    pub(super) fn next_task(&self, standing: Standing) -> Option<Task> {
        let task = self.due(standing)?;
        let samples =
            if task == Task::Train { self.wanted(standing) } else { FEWEST.min(standing.capacity) };
        (standing.held >= samples && self.run >= samples.min(LONGEST_RUN) as u64).then_some(task)
    }

    pub(super) fn start(&mut self, task: Task) {
        match task {
            Task::Train => *self = Self { rung: self.rung + 1, run: self.run, ..Self::default() },
            Task::Probe => self.probed = self.age,
        }
    }

    /// Costs are measured afresh under a new model.
    pub(super) fn note_swap(&mut self) {
        (self.strain, self.usual_count, self.usual) = (0, 0, 0.0);
    }

    /// Goes back to the foot of the ladder, with `held` samples.
    pub(super) fn restart(&mut self, held: usize) {
        *self = Self { run: held as u64, ..Self::default() };
    }

    fn wanted(&self, standing: Standing) -> usize {
        let samples = standing.ladder.samples;
        samples[self.rung.min(samples.len() as u64 - 1) as usize].min(standing.capacity)
    }

    fn due(&self, standing: Standing) -> Option<Task> {
        let Standing { ladder, eagerness, is_blind, .. } = standing;
        let repeats = (self.rung + 1).saturating_sub(ladder.samples.len() as u64).min(MOST_REPEATS);
        let samples = (self.wanted(standing) << (2 * repeats)) as f64;
        let has_paid = self.waste * eagerness >= samples * ladder.cost_a_sample;
        if has_paid && (repeats == 0 || self.age as f64 >= samples) {
            return Some(Task::Train);
        }
        let probe = 4.0 * FEWEST as f64 * ladder.cost_a_sample / eagerness;
        let interval = probe.max(32.0) * (1.0 + self.probed as f64 / 4096.0).min(8.0);
        (is_blind && self.age.saturating_sub(self.probed) as f64 >= interval).then_some(Task::Probe)
    }

    pub(super) fn to_bytes(self) -> Vec<u8> {
        let Self { rung, age, probed, run, strain, usual_count, usual, waste } = self;
        let words = [rung, age, probed, run, strain, usual_count, usual.to_bits(), waste.to_bits()];
        words.map(u64::to_le_bytes).concat()
    }

    /// Any bytes will do: a value that cannot be counts as 0.
    pub(super) fn from_bytes(bytes: &[u8; Self::BYTES]) -> Self {
        let word = |at: usize| u64::from_le_bytes(bytes.as_chunks().0[at]);
        let count = |at| Some(word(at)).filter(|&count| count < 1 << 62).unwrap_or(0);
        let cost = |at| {
            Some(f64::from_bits(word(at))).filter(|cost| (0.0..1e20).contains(cost)).unwrap_or(0.0)
        };
        let [rung, age, probed, run, strain, usual_count] = std::array::from_fn(count);
        Self { rung, age, probed, run, strain, usual_count, usual: cost(6), waste: cost(7) }
    }
}
