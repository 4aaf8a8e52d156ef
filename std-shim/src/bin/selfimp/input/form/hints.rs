//! The options that say what a table's columns are.

use clap::{Args, ValueEnum};

use super::columns::select;
use crate::failure::Failure;
use crate::input::table::{Reading, Table, quote};

#[derive(Args, Default)]
pub struct Hints {
    /// How instances are laid out [default: detected]
    #[arg(long, value_enum, help_heading = HEADING)]
    pub layout: Option<Layout>,
    /// A long table's column of frames, by its name or its number from 1 [default: detected]
    #[arg(long, value_name = "COLUMN", help_heading = HEADING)]
    pub frame: Option<String>,
    /// Its column of ids [default: detected]
    #[arg(long, value_name = "COLUMN", help_heading = HEADING)]
    pub id: Option<String>,
    /// The column of x, where a row is one point [default: detected]
    #[arg(long, value_name = "COLUMN", requires = "y", help_heading = HEADING)]
    pub x: Option<String>,
    /// The column of y [default: detected]
    #[arg(long, value_name = "COLUMN", requires = "x", help_heading = HEADING)]
    pub y: Option<String>,
    /// The two axes to use, of points that have three
    #[arg(long, value_enum, default_value_t, conflicts_with = "x", help_heading = HEADING)]
    pub plane: Plane,
    #[command(flatten)]
    pub reading: Reading,
}

const HEADING: &str = "What the columns are";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Layout {
    /// A row is an instance
    Wide,
    /// A row is an instance of points: x0,y0,x1,y1,…
    Pairs,
    /// A row is an item of a frame: frame,id,value or frame,id,x,y
    Long,
    /// A row is a point, and the table is one instance
    List,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Plane {
    #[default]
    Xy,
    Xz,
    Yz,
}

impl Plane {
    pub fn axes(self) -> [usize; 2] {
        match self {
            Self::Xy => [0, 1],
            Self::Xz => [0, 2],
            Self::Yz => [1, 2],
        }
    }
}

/// The columns that the user has named, and the layout that goes with them.
pub struct Given {
    pub layout: Option<Layout>,
    pub frame: Option<usize>,
    pub id: Option<usize>,
    pub point: Option<[usize; 2]>,
}

impl Hints {
    pub(super) fn resolve(&self, table: &Table) -> Result<Given, Failure> {
        let mut columns = [None; 4];
        let options =
            [("--frame", &self.frame), ("--id", &self.id), ("--x", &self.x), ("--y", &self.y)];
        for (at, (option, name)) in options.into_iter().enumerate() {
            let Some(name) = name else { continue };
            if matches!(self.layout, Some(Layout::Wide | Layout::Pairs))
                || (at == 0 && self.layout == Some(Layout::List))
            {
                return Err(Failure::Usage(format!("{option} does not go with this --layout")));
            } else if table.width() == 0 {
                continue;
            }
            columns[at] = match select(table, option, std::slice::from_ref(name))?[..] {
                [column] if !columns.contains(&Some(column)) => Some(column),
                [_] => {
                    return Err(Failure::Usage(format!(
                        "{option} {}: another option names that column",
                        quote(name)
                    )));
                }
                _ => {
                    let cause = format_args!(
                        "{option} {} fits several columns; give the number of one",
                        quote(name)
                    );
                    return Err(Failure::at(&table.file, cause));
                }
            };
        }
        let [frame, id, x, y] = columns;
        Ok(Given {
            layout: frame.map(|_| Layout::Long).or(self.layout),
            frame,
            id,
            point: x.zip(y).map(Into::into),
        })
    }
}
