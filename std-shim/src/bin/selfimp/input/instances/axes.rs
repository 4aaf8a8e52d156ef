//! Pairs columns as x and y by their names.

use std::collections::HashMap;

use crate::input::table::Table;

/// The columns of one point.
pub struct Pair {
    pub name: String,
    pub columns: [usize; 2],
}

pub struct Pairing {
    pub pairs: Vec<Pair>,
    /// The columns that have no partner.
    pub single: Vec<usize>,
}

/// The axis that `name` is for, and what is left of it: `x_3`, `nose.y` and `TipX` give `3`, `nose`
/// and `Tip`. A unit in brackets is no part of that.
fn axis_of(name: &str) -> Option<(usize, &str)> {
    let name = name
        .split(['(', '['])
        .next()
        .filter(|_| {
            name.matches(['(', '[']).count() == 1
                && !name.contains(|next: char| next.is_ascii_digit())
        })
        .map_or(name, str::trim_end);
    match name.to_lowercase().as_str() {
        "lon" | "lng" | "long" | "longitude" | "easting" => return Some((0, "")),
        "lat" | "latitude" | "northing" => return Some((1, "")),
        _ => {}
    }
    [['x', 'X'], ['y', 'Y']].into_iter().enumerate().find_map(|(axis, letters)| {
        let after = name.strip_prefix(letters).filter(|rest| !rest.starts_with(char::is_lowercase));
        let before = name.strip_suffix(letters).filter(|rest| {
            !rest.ends_with(if name.ends_with(char::is_uppercase) {
                char::is_uppercase
            } else {
                char::is_alphabetic
            })
        });
        Some((axis, after.or(before)?.trim_matches(|next| " _.-:/[]".contains(next))))
    })
}

/// Points that are named by numbers go in the order of those, and others in that of the columns.
pub fn pair_by_name(table: &Table, columns: &[usize]) -> Pairing {
    let (mut found, mut single) = (Vec::<(&str, [Option<usize>; 2])>::new(), Vec::new());
    let mut open = HashMap::new();
    for &column in columns {
        let Some((axis, name)) = axis_of(table.name(column)) else {
            single.push(column);
            continue;
        };
        match open.remove(&(name, axis)) {
            Some(at) => {
                let partial: &mut (&str, [Option<usize>; 2]) = &mut found[at];
                partial.1[axis] = Some(column);
            }
            None => {
                open.insert((name, 1 - axis), found.len());
                found.push((name, [0, 1].map(|own| (own == axis).then_some(column))));
            }
        }
    }
    let mut pairs = Vec::new();
    for (name, columns) in found {
        match columns {
            [Some(x), Some(y)] => pairs.push(Pair { name: name.into(), columns: [x, y] }),
            _ => single.extend(columns.into_iter().flatten()),
        }
    }
    if pairs.iter().all(|pair| pair.name.parse::<u64>().is_ok()) {
        pairs.sort_by_cached_key(|pair| pair.name.parse::<u64>().ok());
    }
    Pairing { pairs, single }
}

/// Each point is named after its first column.
pub fn pair_in_order(table: &Table, columns: &[usize]) -> Vec<Pair> {
    let pair = |&columns: &[usize; 2]| Pair { name: table.name(columns[0]).into(), columns };
    columns.as_chunks().0.iter().map(pair).collect()
}
