//! Trains on some frames of tracked points, and triangulates a later one that has lost a point.

use selfimp::{Bounds, Error, Options, Samples, Triangulator, Voronoi};

const N: usize = 25;

fn frame(time: i32) -> [[f64; 2]; N] {
    std::array::from_fn(|point| {
        let (sine, cosine) = (f64::from(time) / 10.0 + point as f64).sin_cos();
        [(point % 5) as f64 + sine / 5.0, (point / 5) as f64 + cosine / 5.0]
    })
}

fn main() -> Result<(), Error> {
    let mut samples = Samples::new(N, 1 << 20)?;
    (0..100).try_for_each(|time| samples.push(&frame(time)))?;
    let mut triangulator = Triangulator::train(&samples.to_vec()?, N, &Options::default())?;

    let (points, mut present) = (frame(100), [true; N]);
    present[7] = false;
    let mesh = triangulator.triangulate_present(&points, &present)?;
    println!("{} triangles", mesh.triangles().len());
    println!("point 12 touches {:?}", mesh.neighbours(12).collect::<Vec<_>>());
    let mut voronoi = Voronoi::new(mesh, &points, Bounds { min: [-1.0; 2], max: [5.0; 2] });
    println!("its cell is {:.2?}", voronoi.cell(12));
    Ok(())
}
