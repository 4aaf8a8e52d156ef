//! Checks that stored indices are a permutation, with no allocation and little stack.
//!
//! Each pass over the indices marks those of one *window* of values in a bitmap on the stack.

use super::{StoredOrder, Word};

/// A window's bitmap in words, on a device and for a short list: 32 bytes.
const SMALL: usize = 8;

/// The same for a long list elsewhere: 8 KiB, which a thread with 16 KiB of stack can spare.
const LARGE: usize = 2048;

/// The most indices for which small windows take no noticeable time.
const SHORT: usize = 2 * 32 * SMALL;

/// The indices that are passed over together if none of them lies in a large window.
const RUN: usize = 32;

/// The first index that was found wrong, by its place.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Flaw {
    pub(super) cause: &'static str,
    pub(super) at: usize,
}

pub(super) trait Indices: Copy {
    fn len(self) -> usize;

    fn get(self, at: usize) -> usize;

    /// False only if none of the [`RUN`] indices from `start` on has this value above its low 16
    /// bits. It has no branch for each, so that it is vectorised.
    fn may_have(self, start: usize, high: u8) -> bool;
}

impl Indices for StoredOrder<'_> {
    #[inline(always)]
    fn len(self) -> usize {
        self.low.len()
    }

    #[inline(always)]
    fn get(self, at: usize) -> usize {
        StoredOrder::get(self, at)
    }

    #[inline(always)]
    fn may_have(self, start: usize, high: u8) -> bool {
        let run = self.high.get(start..).and_then(<[u8]>::first_chunk::<RUN>);
        run.is_none_or(|run| run.iter().fold(false, |any, &other| any | (other == high)))
    }
}

impl Indices for &[u8] {
    fn len(self) -> usize {
        <[_]>::len(self)
    }

    fn get(self, at: usize) -> usize {
        self[at].into()
    }

    fn may_have(self, _: usize, high: u8) -> bool {
        high == 0
    }
}

/// The first word of each record.
impl<const WORDS: usize> Indices for &[[Word; WORDS]] {
    #[inline(always)]
    fn len(self) -> usize {
        <[_]>::len(self)
    }

    #[inline(always)]
    fn get(self, at: usize) -> usize {
        self[at][0].index()
    }

    #[inline(always)]
    fn may_have(self, start: usize, high: u8) -> bool {
        let is_in = |record: &[Word; WORDS]| record[0].get() >> 16 == u32::from(high);
        let run = self[start..].first_chunk::<RUN>();
        run.is_none_or(|run| run.iter().fold(false, |any, record| any | is_in(record)))
    }
}

#[inline(always)]
pub(super) fn check(indices: impl Indices) -> Result<(), Flaw> {
    if cfg!(embedded) || indices.len() <= SHORT {
        in_small_windows(indices)
    } else {
        in_large_windows(indices)
    }
}

#[inline(always)]
fn in_small_windows(indices: impl Indices) -> Result<(), Flaw> {
    for first in (0..indices.len()).step_by(32 * SMALL) {
        let mut seen = [0; SMALL];
        for at in 0..indices.len() {
            mark(indices, at, first, &mut seen)?;
        }
    }
    Ok(())
}

/// It has a frame of its own, so that only a long list pays for the bitmap.
#[inline(never)]
fn in_large_windows(indices: impl Indices) -> Result<(), Flaw> {
    const { assert!(32 * LARGE == 1 << 16) };
    let mut seen = [0; LARGE];
    for first in (0..indices.len()).step_by(32 * LARGE) {
        for start in (0..indices.len()).step_by(RUN) {
            // The first pass sees every index, and so finds any that is out of range.
            if first == 0 || indices.may_have(start, (first >> 16) as u8) {
                for at in start..indices.len().min(start + RUN) {
                    mark(indices, at, first, &mut seen)?;
                }
            }
        }
        seen.fill(0);
    }
    Ok(())
}

/// Marks an index, if it lies in the window that starts at the value `first`.
#[inline(always)]
fn mark(indices: impl Indices, at: usize, first: usize, seen: &mut [u32]) -> Result<(), Flaw> {
    let index = indices.get(at);
    if index >= indices.len() {
        return Err(Flaw { cause: "an index out of range", at });
    }
    let index = index.wrapping_sub(first);
    if let Some(word) = seen.get_mut(index / 32) {
        if *word >> (index % 32) & 1 == 1 {
            return Err(Flaw { cause: "a repeated index", at });
        }
        *word |= 1 << (index % 32);
    }
    Ok(())
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::Global;
    use crate::base::random::Random;

    fn check_both(indices: &[u32]) -> Result<(), Flaw> {
        let bytes = StoredOrder::encode(indices.iter().copied(), &Global).unwrap();
        let records: Vec<_> = indices.iter().map(|&index| [Word::new(index); 2]).collect();
        let result = check(StoredOrder::new(&bytes, indices.len()));
        assert_eq!(result, check(&records[..]));
        result
    }

    #[test]
    #[cfg_attr(miri, ignore = "long, and has no unsafe code")]
    fn a_flaw_is_found_in_every_window() {
        let mut random = Random::default();
        for len in [2, 257, SHORT, SHORT + 1, 65_535, 65_537, 200_003] {
            let mut indices: Vec<u32> = (0..len as u32).collect();
            random.shuffle(&mut indices);
            assert_eq!(check_both(&indices), Ok(()));
            for value in [0, len / 2, len - 1, len] {
                for at in [0, random.below(len), len - 1] {
                    let twin = indices.iter().position(|&index| index as usize == value);
                    let expected = match twin {
                        None => Err(Flaw { cause: "an index out of range", at }),
                        Some(twin) if twin == at => Ok(()),
                        Some(twin) => Err(Flaw { cause: "a repeated index", at: at.max(twin) }),
                    };
                    let mut wrong = indices.clone();
                    wrong[at] = value as u32;
                    assert_eq!(check_both(&wrong), expected);
                }
            }
        }
    }
}
