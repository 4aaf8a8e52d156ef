//! The words in which `inspect` and the picture describe a `tries` model.

use std::cmp::Reverse;

use selfimp::{Group, Job, Join, Tries};

pub fn largest_first(tries: Tries<'_>) -> Vec<Group<'_>> {
    let mut groups: Vec<_> = tries.groups().collect();
    groups.sort_by_key(|group| Reverse(group.members().len()));
    groups
}

pub fn leaves(count: usize) -> String {
    if count == 1 { "1 leaf".into() } else { format!("{count} leaves") }
}

pub fn join(tries: Tries<'_>, job: Job) -> String {
    let means = match (tries.join(), job) {
        (Join::Direct, Job::Sort) => "runs are merged",
        (Join::Direct, _) => "meshes are sewn",
        (_, Job::Sort) => "through intervals",
        _ => "through a net",
    };
    format!("{}: {means}", tries.join())
}
