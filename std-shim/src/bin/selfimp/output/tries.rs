//! The words in which `inspect` and the picture describe a `tries` model.

use selfimp::{Job, Join, Tries};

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
