//! The depth order of a cloud of points under a camera that turns, untrained.

use std::hint::black_box;
use std::path::Path;
use std::time::Duration;

use selfimp::{Learning, Options, SelfImprovingSorter, Strategy};

use crate::race::{medians, timed};
use crate::{Outcome, Setup, heading, named_row};

const FRAMES: usize = 100;

/// A NumPy file of little-endian `f32`, three a point.
fn read(path: &Path) -> Outcome<Vec<[f32; 3]>> {
    let bytes = std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let start =
        bytes.get(8..10).map_or(0, |len| 10 + usize::from(u16::from_le_bytes([len[0], len[1]])));
    let header = String::from_utf8_lossy(bytes.get(..start).unwrap_or_default());
    if !["'<f4'", "'fortran_order': False", ", 3)"].iter().all(|part| header.contains(part)) {
        return Err(format!(
            "{} is not an array of f32 points in three dimensions",
            path.display()
        )
        .into());
    }
    Ok(bytes[start..]
        .as_chunks()
        .0
        .as_chunks()
        .0
        .iter()
        .map(|point| point.map(f32::from_le_bytes))
        .collect())
}

/// The camera turns about the y axis. Finding the depths is not timed.
fn time(cloud: &[[f32; 3]], degrees: f32, mut order: impl FnMut(&[f32])) -> Duration {
    let mut depths = Vec::new();
    let frame = |frame: usize| {
        let (sin, cos) = (degrees * frame as f32).to_radians().sin_cos();
        depths.clear();
        depths.extend(cloud.iter().map(|[x, _, z]| x * sin + z * cos));
        timed(|| order(&depths))
    };
    (0..FRAMES).map(frame).sum()
}

fn ours(cloud: &[[f32; 3]], degrees: f32, strategy: Strategy) -> Outcome<Duration> {
    let learning = Learning::default().with_options(Options::default().with_strategy(strategy));
    let mut sorter = SelfImprovingSorter::new(learning)?;
    Ok(time(cloud, degrees, |depths| _ = black_box(sorter.argsort(depths).expect("memory"))))
}

/// It sorts pairs of a depth and an index, which is its fastest way.
fn radsort(cloud: &[[f32; 3]], degrees: f32) -> Duration {
    let mut pairs = Vec::new();
    time(cloud, degrees, |depths| {
        pairs.clear();
        pairs.extend(depths.iter().copied().zip(0u32..));
        radsort::sort_by_key(black_box(&mut pairs), |pair| pair.0);
    })
}

pub fn beside_radsort(setup: &Setup) -> Outcome {
    heading("`argsort f32`:", &["turn a frame", "ns per key", "`classic`", "radsort"]);
    for path in setup.files("clouds", "npy")? {
        let cloud = read(&path)?;
        for degrees in [0.1, 1.0] {
            let times = medians(&mut [
                &mut || ours(&cloud, degrees, Strategy::Auto),
                &mut || ours(&cloud, degrees, Strategy::Classic),
                &mut || Ok(radsort(&cloud, degrees)),
            ])?;
            let own = [
                format!("{degrees}°"),
                format!("{:.2}", times[0] * 1e9 / (FRAMES * cloud.len()) as f64),
            ];
            let ratios = times[1..].iter().map(|time| format!("{:.2}×", time / times[0]));
            named_row(
                &path.file_name().unwrap_or_default().to_string_lossy(),
                cloud.len(),
                own.into_iter().chain(ratios),
            );
        }
    }
    Ok(())
}
