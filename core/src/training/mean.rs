//! What a leaf's samples have in common.

/// The most samples that a mean is taken over. It is then off by a fifth of their noise.
pub(crate) const MOST_AVERAGED: usize = 32;

/// At most [`MOST_AVERAGED`] of a leaf's samples, spread evenly.
pub(crate) fn averaged(samples: &[u16]) -> heapless::Vec<usize, MOST_AVERAGED> {
    let count = samples.len().min(MOST_AVERAGED);
    (0..count).map(|at| samples[at * samples.len() / count].into()).collect()
}

/// The mean of `count` rows, each of whose numbers first gives way to the median of it and the next
/// two rows'. So neither a wild item nor a sample of another mode moves it.
pub(crate) fn robust_mean<'r>(count: usize, row: &dyn Fn(usize) -> &'r [f32], mean: &mut [f32]) {
    mean.fill(0.0);
    for at in 0..count {
        let [a, b, c] = [at, at + 1, at + 2].map(|at| row(at % count));
        for (mean, ((&a, &b), &c)) in mean.iter_mut().zip(a.iter().zip(b).zip(c)) {
            *mean += a.min(b).max(a.max(b).min(c)) / count as f32;
        }
    }
}
