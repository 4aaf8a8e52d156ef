//! An order written as a string, the paper's π: for each item, the greatest of those before it in
//! the string that it follows in the order, counted from 1, or 0 if there is none.

/// Visits the `len` items in order. `links` has room for `len + 1`. A label that points ahead
/// counts as the item just before, so any string gives a permutation.
#[inline(always)]
pub(crate) fn decode(
    len: usize,
    label: impl Fn(usize) -> usize,
    links: &mut [u32],
    mut visit: impl FnMut(usize),
) {
    links[0] = 0;
    for item in 0..len {
        links[item + 1] = core::mem::replace(&mut links[label(item).min(item)], item as u32 + 1);
    }
    let mut next = links[0] as usize;
    while next != 0 {
        visit(next - 1);
        next = links[next] as usize;
    }
}

/// [`decode`] into a slice.
#[inline(always)]
pub(crate) fn decode_into(order: &mut [u32], label: impl Fn(usize) -> usize, links: &mut [u32]) {
    let mut rank = 0;
    decode(order.len(), label, links, |item| (order[rank], rank) = (item as u32, rank + 1));
}

/// Writes the string of the permutation `order`. `links` has room for one more than it has.
#[cfg(feature = "alloc")]
pub(crate) fn encode(order: &[u32], links: &mut [u32], labels: &mut [u32]) {
    // A doubly linked list, with the labels as its backward links, loses its items last first.
    let mut previous = 0;
    for &item in order {
        (labels[item as usize], links[previous as usize]) = (previous, item + 1);
        previous = item + 1;
    }
    links[previous as usize] = 0;
    for item in (0..order.len()).rev() {
        let (before, after) = (labels[item], links[item + 1]);
        links[before as usize] = after;
        if after != 0 {
            labels[after as usize - 1] = before;
        }
    }
}
