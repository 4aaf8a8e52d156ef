//! The few groups that an item is worth testing against.

/// The groups that each item is tested against.
const CANDIDATES: usize = 3;

/// The greatest of the values that were offered.
#[derive(Default)]
pub(crate) struct Shortlist<T>(heapless::Vec<T, CANDIDATES>);

impl<T: Ord> Shortlist<T> {
    pub(crate) fn offer(&mut self, candidate: T) {
        if self.0.is_full() && candidate > self.0[0] {
            self.0.remove(0);
        }
        // A list that is still full refuses it.
        _ = self.0.insert(self.0.partition_point(|other| *other < candidate), candidate);
    }

    /// The least first.
    pub(crate) fn ascending(&self) -> &[T] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn it_keeps_the_greatest_in_order() {
        let mut random = Random::default();
        for len in (0..80usize).map(|round| round % 8) {
            let mut values: std::vec::Vec<usize> = (0..len).map(|_| random.below(9)).collect();
            let mut shortlist = Shortlist::default();
            values.iter().for_each(|&value| shortlist.offer(value));
            values.sort_unstable();
            assert_eq!(shortlist.ascending(), &values[len.saturating_sub(CANDIDATES)..]);
        }
    }
}
