//! Every strategy for integer and fixed-point items. It is only linked, for a processor with no
//! floating-point unit, to show that it calls no floating-point routine.
#![no_std]
#![no_main]

use core::hint::black_box;

use selfimp_core::compare::{Comparator, Coordinate, Exact, Fixed, Natural, Resolution};
use selfimp_core::only::{Follow, Scatter, Template, Tries};
use selfimp_core::{Error, Model, delaunay, sort};

const ALL: ((Template, Follow), (Scatter, Tries)) = ((Template, Follow), (Scatter, Tries));

fn sort<T>(mut comparator: impl Comparator<T>) -> Result<(), Error> {
    let model = Model::from_bytes(black_box(&[][..]))?;
    let mut workspace = sort::Workspace::only(ALL, &model, black_box(&mut [][..]))?;
    black_box(workspace.argsort(&model, &mut comparator, black_box(&[]))?);
    workspace.sort(&model, &mut comparator, black_box(&mut []))
}

fn triangulate<T: Coordinate>() -> Result<(), Error> {
    let model = Model::from_bytes(black_box(&[][..]))?;
    let mut workspace = delaunay::Workspace::<T, _, _>::only(ALL, &model, black_box(&mut [][..]))?;
    workspace.triangulate(&model, &mut Exact, black_box(&[])).map(|mesh| _ = black_box(mesh))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let stepped = Resolution::new(black_box(5u16)).and_then(sort);
    let results = [
        sort::<i64>(Natural),
        sort::<Fixed<i32, 16>>(Natural),
        stepped,
        triangulate::<i16>(),
        triangulate::<i32>(),
    ];
    selfimp_firmware::exit(black_box(results).iter().all(Result::is_err))
}
