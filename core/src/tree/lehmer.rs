//! An order written as a string: for each item, how many of those before it in the string it follows.
//!
//! The paper's π names the greatest of those items. Its rank says the same, and is what a search
//! among them needs. Both directions count in a Fenwick tree, for which `counts` has one more place
//! than there are items.

/// Writes the string of the permutation `order`.
pub(crate) fn encode(order: &[u32], counts: &mut [u32], string: &mut [u32]) {
    let counts = &mut counts[..=order.len()];
    counts.fill(0);
    for &item in order {
        let (mut at, mut earlier) = (item as usize, 0);
        while at > 0 {
            (earlier, at) = (earlier + counts[at], at & (at - 1));
        }
        (string[item as usize], at) = (earlier, item as usize + 1);
        while let Some(count) = counts.get_mut(at) {
            (*count, at) = (*count + 1, at + lowest_bit(at));
        }
    }
}

/// Writes the permutation that `string` stands for. The last item takes its place first.
pub(crate) fn decode(string: &[u32], counts: &mut [u32], order: &mut [u32]) {
    let vacant = &mut counts[..=string.len()];
    vacant.iter_mut().enumerate().for_each(|(at, count)| *count = lowest_bit(at) as u32);
    for (item, &symbol) in string.iter().enumerate().rev() {
        let (mut place, mut before) = (0, symbol);
        for bit in (0..=string.len().ilog2()).rev() {
            if let Some(count) = vacant.get_mut(place + (1 << bit)) {
                let passes = u32::from(*count <= before);
                (place, before) = (place + ((passes as usize) << bit), before - passes * *count);
                *count -= 1 - passes;
            }
        }
        order[place] = item as u32;
    }
}

fn lowest_bit(at: usize) -> usize {
    at & at.wrapping_neg()
}
