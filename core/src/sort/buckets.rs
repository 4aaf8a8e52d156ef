//! The two passes of a counting sort.

/// A processor that reorders loads stalls when a store to an address that it has only just counted
/// comes before the next count. So a batch is counted first, and stored afterwards.
const BATCH: usize = if cfg!(embedded) { 1 } else { 8 };

/// Adds each key's bucket to `counts`.
#[inline(always)]
pub(super) fn count<B: Copy + Into<u32>>(buckets: &[B], counts: &mut [u32]) {
    let (batches, rest) = buckets.as_chunks::<BATCH>();
    for &batch in batches {
        for bucket in batch {
            counts[bucket.into() as usize] += 1;
        }
    }
    rest.iter().for_each(|&bucket| counts[bucket.into() as usize] += 1);
}

#[inline(always)]
pub(super) fn counts_to_starts(counts: &mut [u32]) {
    let mut start = 0;
    for count in counts {
        start += core::mem::replace(count, start);
    }
}

/// Calls `put(place, index)` for each key, with the places of its bucket in turn from `next` on.
#[inline(always)]
pub(super) fn deal<B: Copy + Into<u32>>(
    buckets: &[B],
    next: &mut [u32],
    mut put: impl FnMut(usize, usize),
) {
    let mut take = |bucket: B| {
        let next = &mut next[bucket.into() as usize];
        core::mem::replace(next, *next + 1) as usize
    };
    let (batches, rest) = buckets.as_chunks::<BATCH>();
    for (at, &batch) in batches.iter().enumerate() {
        let mut places = [0; BATCH];
        for key in 0..BATCH {
            places[key] = take(batch[key]);
        }
        for (key, place) in places.into_iter().enumerate() {
            put(place, at * BATCH + key);
        }
    }
    for (key, &bucket) in rest.iter().enumerate() {
        put(take(bucket), batches.len() * BATCH + key);
    }
}
