//! Which columns hold the data, and which are carried along as labels.

use wildmatch::WildMatch;

use super::heading::is_label_name;
use super::message::{list, quote};
use super::reading::Reading;
use super::rows::Table;
use super::spelling::{Content, is_dressed_number, starts_with_sheet_error};
use crate::failure::Failure;
use crate::terminal::note;

/// Columns by their place in the file, from 0.
pub struct Columns {
    pub data: Vec<usize>,
    pub labels: Vec<usize>,
    /// Those that were empty, or held one word, in the first rows. A number in one shows that it
    /// was data after all.
    doubtful: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Data,
    Label,
    /// A label, or a gap in an unknown spelling.
    SameWord,
    /// No name and no value, at an edge of the table.
    Margin,
}

fn role(table: &Table, column: usize) -> Role {
    let name = table.name(column);
    let holding = |content| {
        table
            .sample()
            .map(|row| row.cell(column))
            .filter(move |cell| table.spelling.content(cell) == content)
    };
    let is_left_edge = || {
        table.sample().chain(&table.header).all(|row| row.cells().take(column).all(str::is_empty))
    };
    let is_unnamed = table.header.is_some() && name.is_empty();
    if name.is_empty()
        && table.sample().all(|row| row.cell(column).is_empty())
        && (is_unnamed || is_left_edge() && table.sample().len() > 1)
    {
        return Role::Margin;
    } else if is_label_name(name) || (is_unnamed && is_left_edge()) {
        return Role::Label;
    }
    let Some(first) = holding(Content::Text).next() else { return Role::Data };
    let is_amid_one_row = table.header.is_none() && table.sample().len() == 1 && column > 0;
    let is_bad_number = |cell| is_dressed_number(cell) || starts_with_sheet_error(cell);
    if holding(Content::Number).next().is_some()
        || holding(Content::Text).all(is_bad_number)
        || is_amid_one_row
    {
        Role::Data
    } else if holding(Content::Text).all(|cell| cell == first) {
        Role::SameWord
    } else {
        Role::Label
    }
}

/// The columns that `items` name, in their order: names, patterns, or numbers and ranges from 1.
fn select(table: &Table, option: &str, items: &[String]) -> Result<Vec<usize>, Failure> {
    let (mut chosen, mut is_chosen) = (Vec::new(), vec![false; table.width]);
    for item in items.iter().map(|item| item.trim()) {
        let named = |matches: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..table.width)
                .filter(|&column| table.header.is_some() && matches(table.name(column)))
                .collect()
        };
        let mut found = named(&|name| name == item);
        if found.is_empty() {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            let last = if last.is_empty() { Ok(table.width) } else { last.parse() };
            let pattern = WildMatch::new(item);
            found = match (first.parse::<usize>(), last) {
                (Ok(first @ 1..), Ok(last)) if last <= table.width => (first - 1..last).collect(),
                _ => named(&|name| pattern.matches(name)),
            };
        }
        if found.is_empty() {
            let all = list((0..table.width).map(|column| table.describe(column)));
            return Err(Failure::at(
                &table.file,
                format_args!("{option} {}: no such column among {all}", quote(item)),
            ));
        }
        chosen.extend(
            found.into_iter().filter(|&column| !std::mem::replace(&mut is_chosen[column], true)),
        );
    }
    Ok(chosen)
}

impl Columns {
    pub fn choose(table: &Table, reading: &Reading) -> Result<Self, Failure> {
        let mut roles: Vec<Role> = (0..table.width).map(|column| role(table, column)).collect();
        let selected = select(table, "--columns", &reading.columns)?;
        selected.iter().for_each(|&column| roles[column] = Role::Data);
        select(table, "--labels", &reading.labels)?
            .into_iter()
            .for_each(|column| roles[column] = Role::Label);
        let with = |wanted: &[Role]| {
            (0..table.width).filter(|&column| wanted.contains(&roles[column])).collect::<Vec<_>>()
        };
        let labels = with(&[Role::Label, Role::SameWord]);
        let columns = if selected.is_empty() {
            Self {
                data: with(&[Role::Data]),
                labels,
                doubtful: with(&[Role::SameWord, Role::Margin]),
            }
        } else {
            let data = selected.into_iter().filter(|&column| roles[column] == Role::Data).collect();
            Self { data, labels, doubtful: Vec::new() }
        };
        match table.sample().next() {
            Some(row) if columns.data.is_empty() => Err(table.place(row.line).fail(format_args!(
                "no column holds numbers, among {}; see --separator and --columns",
                list(row.cells().map(quote))
            ))),
            _ => Ok(columns),
        }
    }

    pub fn report(&self, table: &Table) {
        if self.labels.is_empty() || table.sample().len() == 0 {
            return;
        }
        let labels = list(self.labels.iter().map(|&column| table.describe(column)));
        note(&table.file, format_args!("carried along as labels, not as data: {labels}"));
        let word = |column: usize| {
            table.sample().map(|row| row.cell(column)).find(|cell| !cell.is_empty())
        };
        let words: Vec<&str> = self.doubtful.iter().filter_map(|&column| word(column)).collect();
        if let Some(pair) = words.windows(2).find(|pair| pair[0] == pair[1]) {
            note(&table.file, format_args!("if {0} marks a gap, say --gap {0}", quote(pair[0])));
        }
    }

    /// Fails if the current row shows that a column was misjudged.
    pub fn check(&self, table: &Table) -> Result<(), Failure> {
        match self.doubtful.iter().find(|&&column| table.spelling.content(table.cell(column)) == Content::Number) {
            Some(&column) => Err(table.at_cell(
                column,
                "a number, in a column that had none in the first rows; say --gap, --columns or --labels",
            )),
            None => Ok(()),
        }
    }
}
