//! Notes whether a comparator ever found two keys equal.

use core::cmp::Ordering;

use super::comparator::{Codes, Coding, Comparator, Pivot};
use crate::ItemType;

pub(crate) struct Watching<'a, C> {
    inner: &'a mut C,
    saw_tie: bool,
}

impl<'a, C> Watching<'a, C> {
    pub(crate) fn new(inner: &'a mut C) -> Self {
        Self { inner, saw_tie: false }
    }

    pub(crate) fn saw_tie(&self) -> bool {
        self.saw_tie
    }
}

impl<T, C: Comparator<T>> Comparator<T> for Watching<'_, C> {
    #[inline(always)]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        let order = self.inner.compare(a, b);
        self.saw_tie |= order.is_eq();
        order
    }
}

impl<T, C: Comparator<T>> Coding<T> for Watching<'_, C> {
    const TYPE: ItemType = C::TYPE;
    const CODES: Codes = C::CODES;
    const OBSERVED: bool = true;

    #[inline(always)]
    fn code(&self, key: &T) -> i64 {
        C::code(self.inner, key)
    }

    #[inline(always)]
    fn has_pivots(&self, count: usize) -> bool {
        C::has_pivots(self.inner, count)
    }

    #[inline(always)]
    fn compare_pivot(&mut self, key: &T, pivot: Pivot) -> Ordering {
        C::compare_pivot(self.inner, key, pivot)
    }
}
