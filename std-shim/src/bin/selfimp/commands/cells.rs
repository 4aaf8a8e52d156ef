//! `selfimp cells`.

use std::io::Write;

use selfimp::{Cells, Error, Region, Tessellator};

use crate::args::{Tessellation, plain_learning};
use crate::failure::Failure;
use crate::input::instances::Points;
use crate::output::cells::{Instance, Writer};
use crate::output::file::{OutputFile, Prints};
use crate::output::shading;

/// The points of an instance that are present.
#[derive(Default)]
struct Present {
    /// Each one's index in the instance.
    rows: Vec<u32>,
    ids: Vec<u64>,
    points: Vec<[f64; 2]>,
    /// Points are followed by their ids if they have some, and by their rows after the first gap.
    is_by_id: bool,
}

impl Present {
    fn gather(&mut self, input: &Points) {
        self.rows.clear();
        self.rows.extend((0..).zip(&input.present).filter(|row| *row.1).map(|row| row.0));
        self.points.clear();
        self.points.extend(self.rows.iter().map(|&row| input.points[row as usize]));
        self.ids.clear();
        let id = |&row: &u32| input.ids.as_ref().map_or(row.into(), |ids| ids[row as usize]);
        self.ids.extend(self.rows.iter().map(id));
        self.is_by_id |= input.ids.is_some() || self.rows.len() < input.points.len();
    }

    fn cells<'a>(&self, tessellator: &'a mut Tessellator<f64>) -> Result<Cells<'a>, Error> {
        if self.is_by_id {
            tessellator.tessellate_by_id(&self.ids, &self.points)
        } else {
            tessellator.tessellate(&self.points)
        }
    }
}

pub fn run(arguments: &Tessellation, out: &mut dyn Write) -> Result<(), Failure> {
    let inputs: Vec<_> =
        [arguments.input.as_path()].into_iter().chain(arguments.extent.file()).collect();
    if inputs.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err(Failure::Usage("only the points can come from standard input".into()));
    }
    let svg = arguments.svg.as_deref().map(|path| OutputFile::new(path, &inputs, Prints::Results));
    let svg = svg.transpose()?;
    let (mut regions, mut input) = (arguments.extent.open()?, arguments.points()?);
    // The first instance sets the region.
    let tessellator =
        Region::periodic([1.0; 2]).and_then(|any| Tessellator::new(any, plain_learning()));
    let mut tessellator = tessellator.map_err(|error| Failure::at(&input.table.file, error))?;

    let (mut writer, mut present) = (Writer::new(arguments), Present::default());
    let (mut instances, mut written) = (0, Ok(()));
    let mut read = || -> Result<(), Failure> {
        // Once the results cannot be written, only a picture is worth going on for.
        while (written.is_ok() || svg.is_some()) && input.advance()? {
            if let Some(region) = regions.of(instances)? {
                tessellator.set_region(region);
            }
            present.gather(&input);
            let cells =
                &present.cells(&mut tessellator).map_err(|error| input.at_instance(error))?;
            if written.is_ok() {
                let instance =
                    Instance { number: instances, input: &input, rows: &present.rows, cells };
                written = writer.write(out, &instance);
            }
            instances += 1;
        }
        Ok(())
    };
    read()?;
    if written.is_ok() {
        regions.finish(instances)?;
    }
    written = written.and_then(|()| writer.finish(out)).and_then(|()| out.flush());
    input.report(false);
    if let Some(svg) = svg {
        let fail = |cause: &dyn std::fmt::Display| Failure::at(&input.table.file, cause);
        let number =
            instances.checked_sub(1).ok_or_else(|| fail(&"there is no instance to draw"))?;
        let cells = &present.cells(&mut tessellator).map_err(|error| fail(&error))?;
        let instance = Instance { number, input: &input, rows: &present.rows, cells };
        svg.write(&mut |out| shading::write(out, &instance, arguments.y_down))?;
    }
    Ok(written?)
}
