//! `selfimp train`.

use selfimp::{Error, Model, Options};
use selfimp_core::Global;

use super::recording::{Excess, Recording};
use crate::args::Train;
use crate::failure::Failure;
use crate::output::file::{OutputFile, Prints};
use crate::terminal::{busy, note, tell};

pub fn run(arguments: &Train) -> Result<(), Failure> {
    let output = OutputFile::new(&arguments.output, &[&arguments.source.samples], Prints::Nothing)?;
    let recording = Recording::read(&arguments.source, Excess::Thin)?;
    busy("training");
    let model = train(&recording, &arguments.options())
        .map_err(|error| Failure::at(&recording.file, error))?;
    output.write(&mut |out| out.write_all(model.as_bytes()))?;
    tell(format_args!(
        "{}: {} for n = {}, from {} samples, {} bytes",
        arguments.output.display(),
        model.strategy(),
        model.n(),
        model.samples(),
        model.as_bytes().len()
    ));
    let needed = model.tries().map_or(0, |tries| tries.estimates().samples_needed);
    if model.samples() < needed {
        note(
            &recording.file,
            format_args!("finding groups takes {needed} samples, so some may be missed"),
        );
    }
    Ok(())
}

/// The budget goes to the model first, and to the names if it reaches that far.
fn train(recording: &Recording, options: &Options) -> Result<Model, Error> {
    let model =
        recording.items.train(0..recording.instances * recording.n, recording.n, options)?;
    let named = model.with_names(&recording.names, Global)?;
    if options.budget.is_some_and(|budget| named.as_bytes().len() > budget) {
        note(
            &recording.file,
            "the budget leaves no room for names, so columns will be matched in their order",
        );
        return Ok(model);
    }
    Ok(named.copy_into())
}
