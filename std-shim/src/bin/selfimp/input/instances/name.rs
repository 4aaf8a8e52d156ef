//! The name of a frame or an item, in its natural order.

use std::cmp::Ordering;

/// Numbers go by value, and then text, with the number at its end by value: `p2` before `p10`.
#[derive(Clone)]
pub struct Name {
    pub text: String,
    /// Infinite for text.
    value: f64,
    /// Where the digits at its end start.
    stem: usize,
}

impl Name {
    pub fn new(text: String) -> Self {
        let value =
            text.parse().or_else(|_| text.replace(',', ".").parse()).unwrap_or(f64::INFINITY);
        Self { value, stem: text.trim_end_matches(|next: char| next.is_ascii_digit()).len(), text }
    }

    /// Whether it is a number or starts as an ISO date does, so that time can be told from it.
    pub fn is_moment(&self) -> bool {
        let is_date =
            |start: &[u8; 5]| start[..4].iter().all(u8::is_ascii_digit) && start[4] == b'-';
        self.value.is_finite() || self.text.as_bytes().first_chunk().is_some_and(is_date)
    }

    fn spelling(&self) -> (&str, usize, &str) {
        (&self.text[..self.stem], self.text.len(), &self.text)
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.value.total_cmp(&other.value).then_with(|| self.spelling().cmp(&other.spelling()))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Name {}
