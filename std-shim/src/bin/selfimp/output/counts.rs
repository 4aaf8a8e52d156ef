//! The totals that `--count` reports on standard error.

use selfimp::compare::{Counting, Exact, Natural};
use selfimp::{Job, Profile, Stage};

use crate::terminal::tell;

/// A comparator or predicates that may be counting.
pub trait Count {
    fn so_far(&self) -> u64 {
        0
    }
}

impl Count for Natural {}
impl Count for Exact {}

impl<C> Count for Counting<C> {
    fn so_far(&self) -> u64 {
        self.count()
    }
}

/// What is counted in a job.
pub fn unit(job: Job) -> &'static str {
    if job == Job::Sort { "comparisons" } else { "predicates" }
}

/// What a job's instances hold.
pub fn item(job: Job) -> &'static str {
    if job == Job::Sort { "key" } else { "point" }
}

pub struct Totals {
    job: Job,
    count: u64,
    items: u64,
}

impl Totals {
    pub fn new(job: Job) -> Self {
        Self { job, count: 0, items: 0 }
    }

    pub fn add(&mut self, count: u64, items: usize) {
        (self.count, self.items) = (self.count + count, self.items + items as u64);
    }

    pub fn report(&self, profile: Profile) {
        let each = |count: u64| count as f64 / self.items.max(1) as f64;
        tell(format_args!(
            "{} {}, {:.2} a {}",
            self.count,
            unit(self.job),
            each(self.count),
            item(self.job)
        ));
        if profile.lookups() > 0 {
            let lookups = profile.lookups();
            tell(format_args!(
                "{lookups} look-ups in scatter's tables, {:.2} a key",
                each(lookups)
            ));
        }
        for &stage in Stage::of(self.job).iter().filter(|&&stage| profile.comparisons(stage) > 0) {
            tell(format_args!("  {:<16}{:>8.2}", stage.name(), each(profile.comparisons(stage))));
        }
        for (name, trie) in [("location", profile.location()), ("order", profile.order())] {
            if trie.hits + trie.misses > 0 {
                tell(format_args!("  {name} tries: {} hits, {} misses", trie.hits, trie.misses));
            }
        }
    }
}
