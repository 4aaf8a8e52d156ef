//! The form of a table of points.

use super::axes::{
    Pair, Pairing, axis_of, is_attribute, pair_by_name, pair_in_order, position, unique_names,
};
use super::columns::Columns;
use super::description::Form;
use super::hints::{Given, Hints, Layout, Plane};
use super::index::{Index, describe_all, note_unused};
use super::pattern::{Series, await_repeat, is_plainly_long, may_be_index};
use crate::failure::Failure;
use crate::input::table::Table;
use crate::input::table::spelling::is_fraction;
use crate::input::table::vocabulary::{frame_rank, id_rank, is_score_name};
use crate::terminal::{note, warn};

pub fn of_points(table: &mut Table, hints: &Hints) -> Result<Form<2>, Failure> {
    let given = hints.resolve(table)?;
    let mut columns = Columns::choose(table, &hints.reading)?;
    columns.demote(&Vec::from_iter(given.frame.into_iter().chain(given.id)));
    Index::await_second_track(table, &given);
    let is_picked = !hints.reading.columns.is_empty() || !hints.reading.labels.is_empty();
    let judge = Judge { table, given, columns, plane: hints.plane, is_picked };
    if let Some(point) = judge.given.point {
        return judge.tall(point, None);
    }
    let pairing = pair_by_name(judge.table, &judge.columns.data, judge.plane);
    match judge.table.axes() {
        _ if judge.table.width() == 0 => Ok(judge.wide(Vec::new())),
        &[_, .., last] if !is_picked => judge.along_last_axis(last),
        _ if judge.given.layout == Some(Layout::Pairs) => judge.in_order(pairing),
        _ if pairing.pairs.is_empty() => judge.unnamed(pairing),
        _ => judge.named(pairing),
    }
}

/// Each of its methods settles the form, or hands the matter on to another.
struct Judge<'a> {
    table: &'a mut Table,
    given: Given,
    columns: Columns,
    plane: Plane,
    /// Whether the user has said which columns are data.
    is_picked: bool,
}

impl Judge<'_> {
    fn wants_tall(&self) -> bool {
        matches!(self.given.layout, Some(Layout::Long | Layout::List)) || self.given.id.is_some()
    }

    fn no_single_point(&self) -> Failure {
        self.table.at_first_row(
            "a point a row needs one column of x and one of y; name them with --x and --y",
        )
    }

    fn no_plane(&self) -> Failure {
        Failure::at(
            &self.table.file,
            "--plane needs columns that are named x, y and z, or an array whose last axis is 3",
        )
    }

    /// An array of instances, points and two or three coordinates.
    fn along_last_axis(self, last: usize) -> Result<Form<2>, Failure> {
        if self.wants_tall() {
            return Err(self.no_single_point());
        } else if last == 3 {
            note(
                &self.table.file,
                "the points have three coordinates, of which two are used; --plane picks which",
            );
        } else if self.plane != Plane::Xy {
            return Err(self.no_plane());
        }
        let pair = |first: usize| Pair {
            name: String::new(),
            columns: self.plane.axes().map(|axis| first + axis),
        };
        let pairs = (0..self.table.width()).step_by(last).map(pair).collect();
        Ok(self.wide(pairs))
    }

    /// Columns that are named x and y.
    fn named(mut self, Pairing { pairs, depths, single }: Pairing) -> Result<Form<2>, Failure> {
        let may_be_tall = self.given.layout != Some(Layout::Wide);
        let wants_tall = self.wants_tall();
        let index = Index::named(
            self.table,
            &self.given,
            &Vec::from_iter(pairs.iter().flat_map(|pair| pair.columns)),
        );
        let mut has_crowds = || {
            let is_tracked = index.id.is_some() && index.recurs(self.table);
            index.frame.is_some_and(|frame| {
                Series::of(self.table, frame).recurs()
                    || (is_tracked && await_repeat(self.table, frame))
            })
        };
        match (&pairs[..], position(&pairs)) {
            ([only], _) if may_be_tall => return self.tall(only.columns, None),
            (_, Some((point, is_sure)))
                if may_be_tall && (is_sure || wants_tall || has_crowds()) =>
            {
                return self.tall(point, None);
            }
            _ if wants_tall => return Err(self.no_single_point()),
            _ => {}
        }
        let (table, is_attribute) = (&*self.table, is_attribute(&pairs));
        let is_index = |&column: &usize| {
            frame_rank(table.name(column)).or(id_rank(table.name(column))).is_some()
        };
        let (labels, single): (Vec<usize>, Vec<usize>) = single.into_iter().partition(is_index);
        let (mut left_out, strays): (Vec<usize>, Vec<usize>) = single
            .into_iter()
            .partition(|&column| pairs.len() == 1 || is_attribute(table.name(column)));
        if !strays.is_empty() {
            let strays = describe_all(table, &strays);
            let cause = format_args!(
                "no x or y goes with {strays}; select the points with --columns, or carry those along with --labels"
            );
            return Err(Failure::at(&table.file, cause));
        }
        if may_be_tall
            && index.id.is_some()
            && index.frame.is_some_and(|frame| Series::of(table, frame).recurs())
        {
            let [x, y] = pairs[0].columns.map(|column| column + 1);
            let cause = format_args!(
                "rows share frames, but each is read as an instance; for one point a row, name it, as in --x {x} --y {y}"
            );
            warn(&table.file, cause);
        }
        left_out.extend(&depths);
        left_out.sort_unstable();
        note_left_out(table, &left_out);
        self.columns.demote(&labels);
        drop(is_attribute);
        Ok(self.wide(pairs))
    }

    /// Columns with no names, or with names that say nothing of x and y.
    fn unnamed(self, pairing: Pairing) -> Result<Form<2>, Failure> {
        let (width, data) = (self.table.width(), self.columns.data.clone());
        let is_free = self.given.layout.is_none() && self.given.id.is_none();
        if self.plane != Plane::Xy {
            return match data[..] {
                [_, _, _]
                    if !self.table.has_names()
                        && matches!(self.given.layout, None | Some(Layout::List)) =>
                {
                    let point = self.plane.axes().map(|axis| data[axis]);
                    self.tall(point, None)
                }
                _ => Err(self.no_plane()),
            };
        } else if is_free && !self.table.has_names() && is_plainly_long(self.table) {
            note(
                &self.table.file,
                "with no header, the frames are taken to come first; if the ids do, say --frame 2 --id 1, and for two points a row --layout pairs",
            );
            return self.tall([2, 3], Some(Index::of(0, 1)));
        } else if let (&[x, y], false) = (&data[..], self.given.layout == Some(Layout::Wide)) {
            return self.tall([x, y], None);
        } else if self.given.layout == Some(Layout::Long) || self.given.id.is_some() {
            // The index comes first, and then the point.
            let index =
                Index::named(self.table, &self.given, &[]).or_first(self.table, &[], width > 3)?;
            let mut rest = data.into_iter().filter(|&column| !index.has(column));
            let point = rest.next().zip(rest.next()).ok_or_else(|| self.no_single_point())?;
            return self.tall(point.into(), Some(index));
        } else if self.wants_tall() {
            return Err(self.no_single_point());
        }
        if is_free && !self.is_picked && width > 3 {
            let named = Index::named(self.table, &self.given, &[]);
            let has_crowds = named.id.is_some()
                && named.frame.is_some_and(|frame| Series::of(self.table, frame).recurs());
            let rest = Vec::from_iter(data.iter().copied().filter(|&column| !named.has(column)));
            if let (true, &[x, y]) = (has_crowds, &rest[..]) {
                return self.tall([x, y], None);
            } else if let (true, &[x, y, ..]) = (has_crowds, &rest[..]) {
                return Err(self.two_readings(&format!(
                    "for one point say which, as in --x {} --y {}",
                    x + 1,
                    y + 1
                )));
            } else if !self.table.has_names()
                && data.contains(&2)
                && data.contains(&3)
                && may_be_index(self.table, [0, 1], &[2, 3])
            {
                return Err(self.two_readings(&index_readings(self.table)));
            }
        }
        self.in_order(pairing)
    }

    fn two_readings(&self, as_long: &str) -> Failure {
        let as_pairs = if self.columns.data.len().is_multiple_of(2) {
            "; for an instance of x,y pairs, --layout pairs"
        } else {
            ""
        };
        self.table.at_first_row(format_args!(
            "a row could be one point of a frame, but the names do not say how; {as_long}{as_pairs}"
        ))
    }

    /// Two columns at a time, unless that would pair an x with an x.
    fn in_order(self, by_name: Pairing) -> Result<Form<2>, Failure> {
        let (table, data) = (&*self.table, &self.columns.data);
        let axis = |column: usize| axis_of(table.name(column)).map(|(axis, _)| axis);
        let pairs = pair_in_order(table, data);
        let alike = pairs
            .iter()
            .map(|pair| pair.columns)
            .find(|&[x, y]| axis(x).is_some() && axis(x) == axis(y));
        match alike {
            _ if self.plane != Plane::Xy => Err(self.no_plane()),
            _ if data.len() % 2 == 1 => Err(table.at_first_row(format_args!(
                "an odd number of columns, {}, cannot be x,y pairs; pick those with --columns, or one point a row with --x and --y",
                data.len()
            ))),
            Some(_) if 2 * by_name.pairs.len() == data.len() => Ok(self.wide(by_name.pairs)),
            Some(columns) if !by_name.pairs.is_empty() => Err(Failure::at(
                &table.file,
                format_args!("{} are of one axis, and cannot be a pair; put the columns in order with --columns", describe_all(table, &columns)),
            )),
            _ => Ok(self.wide(pairs)),
        }
    }

    fn wide(self, pairs: Vec<Pair>) -> Form<2> {
        self.columns.suggest_gap(self.table);
        let names = if self.table.has_names() { unique_names(&pairs) } else { Vec::new() };
        Form::Wide {
            items: pairs.iter().map(|pair| pair.columns).collect(),
            names,
            columns: self.columns,
        }
    }

    /// One point a row.
    fn tall(self, item: [usize; 2], index: Option<Index>) -> Result<Form<2>, Failure> {
        let Self { table, given, .. } = self;
        let named = Index::named(table, &given, &item);
        let (mut index, is_settled) = match (index, given.layout) {
            (Some(index), _) => (index, true),
            (_, Some(Layout::Long)) if given.frame.is_some() => {
                (named.completed(table, &item), true)
            }
            (_, Some(Layout::Long)) => (named.or_first(table, &item, true)?, true),
            (_, Some(_)) => (named, false),
            _ => (named.completed(table, &item), false),
        };
        if !is_settled && (given.layout.is_some() || !index.is_long(table)) {
            index.frame = None;
        }
        let unused = index.unused(table, &item);
        if let (None, None, &[a, b, ..]) = (given.layout, index.frame, &unused[..])
            && b < item[0]
            && may_be_index(table, [a, b], &item)
        {
            let [a, b] = [a + 1, b + 1];
            warn(
                &table.file,
                format_args!(
                    "columns {a} and {b} run as frames and ids do, but all rows are read as one instance; for frames say --frame {a} --id {b}, or --frame {b} --id {a}"
                ),
            );
        }
        note_left_out(table, &unused);
        Ok(index
            .long()
            .map_or(Form::List { id: index.id, item }, |index| Form::Long { index, item }))
    }
}

/// The ways in which the first columns of a table with no header may hold frames.
fn index_readings(table: &Table) -> String {
    if Series::of(table, 0).is_unique_with(&Series::of(table, 1))
        && !table.sample().any(|row| is_fraction(row.cell(1)))
    {
        "for frame, id, x and y say --frame 1 --id 2 --x 3 --y 4; for id, frame, x and y, --frame 2 --id 1 --x 3 --y 4".into()
    } else {
        "for frame, x and y say --frame 1 --x 2 --y 3; with a column between, --frame 1 --x 3 --y 4"
            .into()
    }
}

fn note_left_out(table: &Table, columns: &[usize]) {
    let is_depth = |&column: &usize| axis_of(table.name(column)).is_some();
    let is_known = |column: &usize| is_depth(column) || is_score_name(table.name(*column));
    if columns.iter().any(is_known) {
        let hint = if columns.iter().any(is_depth) {
            "; --plane, or --x and --y, pick others"
        } else {
            ""
        };
        note(
            &table.file,
            format_args!("not used as coordinates: {}{hint}", describe_all(table, columns)),
        );
    } else {
        note_unused(table, columns);
    }
}
