//! Matches a table's items to a model's by name.

use std::collections::HashMap;

use selfimp::Model;
use selfimp_core::Global;

use crate::failure::Failure;
use crate::input::table::{Table, list, quote};
use crate::terminal::warn;

/// The model is put in the table's order, so that indices mean the same with any model or none.
pub fn fit_model(
    model: Model,
    n: usize,
    names: &[String],
    table: &Table,
) -> Result<Model, Failure> {
    let known: Vec<&str> = model.names().into_iter().flatten().collect();
    let sizes = selfimp::Error::WrongLength { expected: model.n(), found: n };
    if known.is_empty() || names.is_empty() || known == names {
        // Now, and not at the first row: by then the model's workspace would have been allocated.
        return if n == model.n() || table.width() == 0 {
            Ok(model)
        } else {
            Err(Failure::at(&table.file, sizes))
        };
    }
    let mut free: HashMap<&str, Vec<u32>> = HashMap::new();
    for (place, name) in names.iter().enumerate().rev() {
        free.entry(name).or_default().push(place as u32);
    }
    let places: Vec<Option<u32>> = known.iter().map(|name| free.get_mut(name)?.pop()).collect();
    let mut new: Vec<u32> = free.into_values().flatten().collect();
    new.sort_unstable();
    let missing = list(
        known.iter().zip(&places).filter(|(_, place)| place.is_none()).map(|(name, _)| quote(name)),
    );
    let unknown = list(new.iter().map(|&place| quote(&names[place as usize])));
    let differences = [("the table lacks", missing), ("the model does not know", unknown)];
    let differences: Vec<String> = differences
        .iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(verb, names)| format!("{verb} {names}"))
        .collect();
    let differences = differences.join(", and ");
    if known.len() != names.len() {
        return Err(Failure::at(&table.file, format_args!("{sizes}: {differences}")));
    } else if !new.is_empty() {
        warn(
            &table.file,
            format_args!(
                "{differences}; those are matched in their order, which can only cost time"
            ),
        );
    }
    let mut new = new.into_iter();
    let places: Vec<u32> =
        places.into_iter().filter_map(|place| place.or_else(|| new.next())).collect();
    Ok(model
        .reordered(&places, Global)
        .map_err(|error| Failure::at(&table.file, error))?
        .copy_into())
}
