//! The region of `selfimp cells`: from numbers, from a polygon in WKT, or from a table of boxes.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use encoding_rs_io::DecodeReaderBytes;
use selfimp::{Bounds, Job, Region};

use super::form::{Hints, Layout};
use super::instances::{Input, Numbering, Points};
use super::table::quote;
use super::wkt;
use crate::failure::Failure;

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Extent {
    /// Clip the cells to this rectangle
    #[arg(long = "box", value_name = "X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = rectangle)]
    rectangle: Option<Region>,
    /// Clip the cells to the POLYGON in this file, which may have holes
    #[arg(long, value_name = "FILE.wkt")]
    region: Option<PathBuf>,
    /// Tile the plane with a box of this size; points need not be wrapped
    #[arg(long, value_name = "WIDTH,HEIGHT", allow_hyphen_values = true, value_parser = periodic)]
    periodic: Option<Region>,
    /// As --periodic, from a table with a row of width and height for each instance
    #[arg(long, value_name = "TABLE")]
    periodic_sizes: Option<PathBuf>,
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let number =
        |text: &str| text.trim().parse().map_err(|_| format!("{} is not a number", quote(text)));
    let numbers = text.split(',').map(number).collect::<Result<Vec<f64>, _>>()?;
    numbers.try_into().map_err(|_| format!("it takes {N} numbers, with commas between them"))
}

fn rectangle(text: &str) -> Result<Region, String> {
    let [x0, y0, x1, y1] = numbers(text)?;
    Region::rectangle(Bounds { min: [x0, y0], max: [x1, y1] }).map_err(|error| error.to_string())
}

fn periodic(text: &str) -> Result<Region, String> {
    Region::periodic(numbers(text)?).map_err(|error| error.to_string())
}

pub enum Regions {
    Fixed(Region),
    /// A width and a height are read as a point is.
    Sizes(Box<Points>),
}

impl Extent {
    pub fn file(&self) -> Option<&Path> {
        self.region.as_deref().or(self.periodic_sizes.as_deref())
    }

    pub fn open(&self) -> Result<Regions, Failure> {
        match self {
            Self { rectangle: Some(region), .. } | Self { periodic: Some(region), .. } => {
                Ok(Regions::Fixed(region.clone()))
            }
            Self { region: Some(path), .. } => polygon(path)
                .map(Regions::Fixed)
                .map_err(|cause| Failure::at(path.display(), cause)),
            Self { periodic_sizes: Some(path), .. } => {
                let hints = Hints { layout: Some(Layout::Pairs), ..Hints::default() };
                let input =
                    Input::open(path, Job::Delaunay, &hints.reading, None).map_err(unadvised)?;
                let sizes = Points::quietly(input, &hints, Numbering::Ids);
                Ok(Regions::Sizes(sizes.map_err(unadvised)?.into()))
            }
            _ => Err(Failure::Usage("give one of --box, --region and --periodic".into())),
        }
    }
}

impl Regions {
    /// The region of an instance, unless it is that of the one before.
    pub fn of(&mut self, instance: u64) -> Result<Option<Region>, Failure> {
        let sizes = match self {
            Self::Fixed(region) => return Ok((instance == 0).then(|| region.clone())),
            Self::Sizes(sizes) => sizes,
        };
        let has_row = sizes.advance().map_err(unadvised)?;
        match sizes.points[..] {
            _ if !has_row => Err(Failure::at(
                &sizes.table.file,
                format_args!("it has {instance} rows, but there are more instances"),
            )),
            [size] => Region::periodic(size).map(Some).map_err(|error| sizes.at_instance(error)),
            _ => Err(Failure::at(&sizes.table.file, "it must have two columns: width and height")),
        }
    }

    /// A row that is left over shows that the sizes are those of another recording.
    pub fn finish(self, instances: u64) -> Result<(), Failure> {
        if let Self::Sizes(mut sizes) = self
            && sizes.advance().map_err(unadvised)?
        {
            let cause = format_args!("it has more rows than the {instances} instances");
            return Err(Failure::at(&sizes.table.file, cause));
        }
        Ok(())
    }
}

/// The options for reading a table do not apply to that of sizes, so none is suggested.
fn unadvised(mut failure: Failure) -> Failure {
    if let Failure::Input(message) = &mut failure
        && let Some(at) = message.rfind("; ").filter(|&at| message[at..].contains("--"))
    {
        message.truncate(at);
    }
    failure
}

fn polygon(path: &Path) -> Result<Region, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| DecodeReaderBytes::new(file).read_to_end(&mut bytes))
        .map_err(|error| error.to_string())?;
    let rings = wkt::polygon(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}'))?;
    let (outline, holes) = rings.split_first().ok_or("the polygon is empty")?;
    Region::polygon(outline, holes).map_err(|error| error.to_string())
}
