//! One kind of call on one stream, whatever the job and the type.

use clap::ValueEnum;
use selfimp::{Kernel, Model, Output, Strategy};
use selfimp_benches::KeyWorkload;

use crate::delaunay::Meshing;
use crate::sort::Sorting;
use crate::{Outcome, Setup};

/// Something to time.
#[derive(Clone, Copy)]
pub enum Entry<'a> {
    Ours(&'a Model, Kernel),
    /// What it takes to certify a known answer.
    Floor,
    /// By its place in [`Bench::peers`].
    Peer(usize),
}

pub trait Bench {
    /// The stream's.
    fn name(&self) -> &str;

    fn n(&self) -> usize;

    fn output(&self) -> Output;

    fn peers(&self) -> Vec<&'static str>;

    fn train(&self, strategy: Strategy) -> Outcome<Model>;

    /// Nanoseconds an item for each.
    fn race(&self, entries: &[Entry<'_>]) -> Outcome<Vec<f64>>;
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Call {
    SortU16,
    SortI32,
    SortF32,
    SortI64,
    SortF64,
    ArgsortI32,
    ArgsortF64,
    MeshI16,
    MeshI32,
    MeshF32,
    MeshF64,
}

type Benches<'a> = Box<dyn Iterator<Item = Box<dyn Bench>> + 'a>;

impl Call {
    pub fn name(self) -> String {
        self.to_possible_value().map_or(String::new(), |value| value.get_name().replace('-', " "))
    }

    pub fn is_mesh(self) -> bool {
        matches!(self, Self::MeshI16 | Self::MeshI32 | Self::MeshF32 | Self::MeshF64)
    }

    /// Recorded tables are not in the range that the integer scales are for, so they come as floats.
    pub fn benches(self, setup: &Setup, n: usize) -> Outcome<Benches<'_>> {
        let is_float = self.name().contains(" f");
        let wanted = move |name: &str| is_float || !name.ends_with(".csv");
        if self.is_mesh() {
            let streams = setup.points(n)?.filter(move |stream| wanted(&stream.name));
            return Ok(Box::new(streams.map(move |stream| match self {
                Self::MeshI16 => Meshing::boxed(&stream, |value| (value * 8192.0) as i16),
                Self::MeshI32 => Meshing::boxed(&stream, |value| (value * 1e8) as i32),
                Self::MeshF32 => Meshing::boxed(&stream, |value| value as f32),
                _ => Meshing::boxed(&stream, |value| value),
            })));
        }
        let output =
            if self.name().starts_with("argsort") { Output::Indices } else { Output::Keys };
        let streams = setup.keys(n)?.filter(move |stream| wanted(&stream.name));
        Ok(Box::new(streams.map(move |stream| match self {
            Self::SortU16 => {
                Sorting::boxed(stream.map(|value| ((value + 2.0) * 16384.0) as u16), output)
            }
            Self::SortI32 | Self::ArgsortI32 => {
                Sorting::boxed(stream.map(KeyWorkload::integer), output)
            }
            Self::SortF32 => Sorting::boxed(stream.map(|&value| value as f32), output),
            Self::SortI64 => Sorting::boxed(stream.map(|value| (value * 1e17) as i64), output),
            _ => Sorting::boxed(stream, output),
        })))
    }
}
