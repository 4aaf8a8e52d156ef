//! Counts a table's items for the user, and warns of ids that may be one item's.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use crate::input::form::Form;
use crate::input::table::{Table, list, quote};
use crate::terminal::{note, warn};

/// No more ids than this are kept, so that memory stays bounded.
const MOST_IDS: usize = 1 << 14;

#[derive(Default)]
pub struct Census {
    pub rows: u64,
    ids: HashSet<String>,
    /// Each id as it was first spelled, by its form in lower case with its accents apart.
    spellings: HashMap<String, String>,
    has_warned: bool,
}

impl Census {
    /// Counts the table's current row.
    pub fn add(&mut self, table: &Table, id: &str) {
        self.rows += 1;
        if self.ids.len() == MOST_IDS || self.ids.contains(id) {
            return;
        }
        self.ids.insert(id.into());
        if self.has_warned || id.bytes().all(|byte| byte.is_ascii_digit()) {
            return;
        }
        // Going through upper case joins ß and ss.
        let folded = id.nfd().collect::<String>().to_uppercase().to_lowercase().nfd().collect();
        let first = self.spellings.entry(folded).or_insert_with(|| id.into());
        if first != id {
            self.has_warned = true;
            let [first, id] = [first, id].map(quote);
            let cause = format_args!(
                "the ids {first} and {id} differ only in letter case or Unicode form, but are read as two items"
            );
            warn(table.place(table.line()), cause);
        }
    }

    /// As in `5 points in 15 rows`.
    pub fn describe(&self, noun: &str, is_whole: bool) -> String {
        let more = if self.ids.len() == MOST_IDS { "at least " } else { "" };
        let first = if is_whole { "" } else { "the first " };
        format!(
            "{more}{} in {first}{}",
            counted(self.ids.len() as u64, noun),
            counted(self.rows, "row")
        )
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// How a table is read. It is made before any row is.
pub struct Summary {
    form: String,
    labels: String,
    is_empty: bool,
    pub items: String,
}

impl Summary {
    pub fn new<const W: usize>(table: &Table, form: &Form<W>) -> Self {
        let labels = match form {
            Form::Wide { columns, .. } if !columns.labels.is_empty() => {
                let labels = list(columns.labels.iter().map(|&column| table.describe(column)));
                format!("; carried along as labels, not as data: {labels}")
            }
            _ => String::new(),
        };
        Self { form: form.summary(table), labels, is_empty: table.is_empty(), items: String::new() }
    }

    pub fn tell(&self, table: &Table) {
        if self.is_empty {
            warn(&table.file, "there are no rows of data");
        } else {
            note(&table.file, format_args!("read as {}: {}{}", self.form, self.items, self.labels));
        }
    }
}
