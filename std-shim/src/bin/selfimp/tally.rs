//! The totals that `--count` reports on standard error.

use selfimp::{Job, Profile, Stage};

use crate::tell;

pub struct Tally {
    job: Job,
    count: u64,
    items: u64,
    /// One for each model that was used.
    profiles: Vec<Profile>,
}

impl Tally {
    pub fn new(job: Job) -> Self {
        Self { job, count: 0, items: 0, profiles: Vec::new() }
    }

    pub fn add(&mut self, count: u64, items: usize) {
        (self.count, self.items) = (self.count + count, self.items + items as u64);
    }

    /// Notes the profile of a model that is no longer used.
    pub fn retire(&mut self, profile: Option<Profile>) {
        self.profiles.extend(profile.filter(|&profile| profile != Profile::default()));
    }

    pub fn report(&self) {
        let (unit, item) =
            if self.job == Job::Sort { ("comparisons", "key") } else { ("predicates", "point") };
        let each = |count: u64| count as f64 / self.items.max(1) as f64;
        tell(format_args!("{} {unit}, {:.2} a {item}", self.count, each(self.count)));
        if self.profiles.is_empty() {
            return;
        }
        let sum = |figure: &dyn Fn(&Profile) -> u64| self.profiles.iter().map(figure).sum::<u64>();
        for &stage in Stage::of(self.job) {
            tell(format_args!(
                "  {:<16}{:>8.2}",
                stage.name(),
                each(sum(&|profile| profile.comparisons(stage)))
            ));
        }
        for (name, trie) in
            [("location", Profile::location as fn(&_) -> _), ("order", Profile::order)]
        {
            let (hits, misses) =
                (sum(&|profile| trie(profile).hits), sum(&|profile| trie(profile).misses));
            tell(format_args!("  {name} tries: {hits} hits, {misses} misses"));
        }
    }
}
