//! The tables for what follows the mesh. All are untrained, and include the mesh.

use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Duration;

use selfimp::{
    Bounds, Learning, Locator, Mesh, Region, SelfImprovingTriangulator, Tessellator, Voronoi,
};
use selfimp_benches::{PointWorkload, Stream};
use voronoice::{BoundingBox, ClipBehavior, VoronoiBuilder};

use crate::race::{medians, timed};
use crate::{Outcome, Setup, heading, row};

type Point = [f64; 2];

const STAR_CORNERS: u32 = 50;
const LLOYD_POINTS: usize = 20_000;
const LLOYD_STEPS: usize = 100;

/// Instances are copied into the cache in batches, before the clock starts.
fn time(stream: &Stream<Point>, mut answer: impl FnMut(&[Point])) -> Duration {
    let batches = stream.items.chunks(4096usize.next_multiple_of(stream.n)).map(<[_]>::to_vec);
    batches.map(|batch| timed(|| batch.chunks(stream.n).for_each(&mut answer))).sum()
}

/// The least box that holds every point of every instance.
fn bounds(stream: &Stream<Point>) -> Bounds {
    let extreme = |pick: fn(f64, f64) -> f64| {
        stream.items.iter().fold([f64::NAN; 2], |a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
    };
    Bounds { min: extreme(f64::min), max: extreme(f64::max) }
}

/// A star that fills most of the box, so that every other corner is reflex.
fn star(Bounds { min, max }: Bounds) -> Vec<Point> {
    let corner = |at: u32| {
        let (sine, cosine) = (TAU * f64::from(at) / f64::from(STAR_CORNERS)).sin_cos();
        let radius = if at.is_multiple_of(2) { 0.5 } else { 0.4 };
        [0, 1]
            .map(|axis| min[axis] + (max[axis] - min[axis]) * (0.5 + radius * [cosine, sine][axis]))
    };
    (0..STAR_CORNERS).map(corner).collect()
}

fn measures(stream: &Stream<Point>, region: Region) -> Outcome<Duration> {
    let mut tessellator = Tessellator::new(region, Learning::default())?;
    Ok(time(stream, |points| {
        let cells = tessellator.tessellate(points).expect("finite points");
        black_box((cells.areas(), cells.centroids()));
    }))
}

fn after_mesh(
    stream: &Stream<Point>,
    mut then: impl FnMut(Mesh<'_>, &[Point]),
) -> Outcome<Duration> {
    let mut triangulator = SelfImprovingTriangulator::new(Learning::default())?;
    Ok(time(stream, |points| {
        then(triangulator.triangulate(points).expect("finite points"), points)
    }))
}

fn peer_points(points: &[Point]) -> Vec<delaunator::Point> {
    points.iter().map(|&[x, y]| delaunator::Point { x, y }).collect()
}

fn voronoice(points: &[Point], Bounds { min, max }: Bounds) -> voronoice::Voronoi {
    let centre = delaunator::Point { x: min[0].midpoint(max[0]), y: min[1].midpoint(max[1]) };
    VoronoiBuilder::default()
        .set_sites(peer_points(points))
        .set_bounding_box(BoundingBox::new(centre, max[0] - min[0], max[1] - min[1]))
        .set_clip_behavior(ClipBehavior::Clip)
        .build()
        .expect("points that are not on one line")
}

/// The shoelace formula over voronoice's cells.
fn peer_measures(diagram: &voronoice::Voronoi, areas: &mut Vec<f64>, centroids: &mut Vec<Point>) {
    areas.clear();
    centroids.clear();
    for cell in diagram.cells() {
        let (mut doubled, mut moment) = (0.0, [0.0; 2]);
        let mut from = &diagram.vertices()[cell.last().copied().unwrap_or(0)];
        for to in cell.iter().map(|&corner| &diagram.vertices()[corner]) {
            let part = from.x * to.y - from.y * to.x;
            moment = [moment[0] + part * (from.x + to.x), moment[1] + part * (from.y + to.y)];
            (doubled, from) = (doubled + part, to);
        }
        areas.push(f64::abs(doubled) / 2.0);
        centroids.push(moment.map(|moment| moment / (3.0 * doubled)));
    }
}

fn nanoseconds(stream: &Stream<Point>, seconds: f64) -> String {
    format!("{:.1}", seconds * 1e9 / stream.items.len() as f64)
}

fn ratio(above: f64, below: f64) -> String {
    format!("{:.2}×", above / below)
}

fn streams(setup: &Setup) -> Outcome<Vec<Stream<Point>>> {
    let each = setup.n.iter().map(|&n| Ok(setup.points(n as usize)?.collect::<Vec<_>>()));
    Ok(each.collect::<Outcome<Vec<_>>>()?.concat())
}

pub fn beside_peers(setup: &Setup) -> Outcome {
    heading(
        "Cells beside voronoice, and half-edges beside delaunator:",
        &["areas, ns per point", "areas and centroids", "every `Voronoi::cell`", "every half-edge"],
    );
    for stream in &streams(setup)? {
        let (bounds, mut areas, mut centroids) = (bounds(stream), Vec::new(), Vec::new());
        let times = medians(&mut [
            &mut || {
                Ok(time(stream, |points| {
                    peer_measures(&voronoice(points, bounds), &mut areas, &mut centroids);
                    black_box((&areas, &centroids));
                }))
            },
            &mut || measures(stream, Region::rectangle(bounds)?),
            &mut || {
                Ok(time(stream, |points| {
                    for cell in voronoice(points, bounds).iter_cells() {
                        black_box(cell.iter_vertices().map(|at| at.x + at.y).sum::<f64>());
                    }
                }))
            },
            &mut || {
                after_mesh(stream, |mesh, points| {
                    let mut voronoi = Voronoi::new(mesh, points, bounds);
                    for point in 0..points.len() as u32 {
                        black_box(voronoi.cell(point).iter().map(|at| at[0] + at[1]).sum::<f64>());
                    }
                })
            },
            &mut || {
                Ok(time(stream, |points| {
                    let mesh = delaunator::triangulate(&peer_points(points));
                    let each = mesh.halfedges.iter().enumerate().map(|(half, &twin)| {
                        mesh.triangles[half]
                            ^ mesh.triangles[delaunator::next_halfedge(half)]
                            ^ twin
                    });
                    black_box(each.fold(0, usize::wrapping_add));
                }))
            },
            &mut || {
                after_mesh(stream, |mesh, _| {
                    let each =
                        mesh.half_edges().map(|half| half.from ^ half.to ^ half.twin.unwrap_or(!0));
                    black_box(each.fold(0, u32::wrapping_add));
                })
            },
        ])?;
        let ratios = times.chunks(2).map(|pair| ratio(pair[0], pair[1]));
        row(stream, [nanoseconds(stream, times[1])].into_iter().chain(ratios));
    }
    Ok(())
}

pub fn by_region(setup: &Setup) -> Outcome {
    heading(
        "Areas and centroids as a multiple of the time in a box; and ns per point, with the mesh:",
        &["periodic box", "star of 50 corners", "mesh", "`edges`", "`neighbours`", "interpolating"],
    );
    for stream in &streams(setup)? {
        let bounds @ Bounds { min, max } = bounds(stream);
        let (places, values) = (&stream.items[..stream.n], vec![1.0; stream.n]);
        let times = medians(&mut [
            &mut || measures(stream, Region::rectangle(bounds)?),
            &mut || measures(stream, Region::periodic([max[0] - min[0], max[1] - min[1]])?),
            &mut || measures(stream, Region::polygon(&star(bounds), &[])?),
            &mut || after_mesh(stream, |mesh, _| _ = black_box(mesh)),
            &mut || {
                after_mesh(stream, |mesh, _| {
                    black_box(mesh.edges().map(|[a, b]| a ^ b).fold(0, u32::wrapping_add));
                })
            },
            &mut || {
                after_mesh(stream, |mesh, _| {
                    let each = (0..stream.n as u32).flat_map(|point| mesh.neighbours(point));
                    black_box(each.fold(0, u32::wrapping_add));
                })
            },
            &mut || {
                let mut locator = Locator::new();
                after_mesh(stream, |mesh, points| {
                    black_box(
                        locator.interpolate(mesh, points, &values, places).expect("its points"),
                    );
                })
            },
        ])?;
        let own = times[3..].iter().map(|&seconds| nanoseconds(stream, seconds));
        row(stream, [ratio(times[1], times[0]), ratio(times[2], times[0])].into_iter().chain(own));
    }
    Ok(())
}

/// Both move each point to its cell's centroid, from the same uniform start.
pub fn lloyd(setup: &Setup) -> Outcome {
    heading(
        &format!("{LLOYD_STEPS} steps of Lloyd's relaxation:"),
        &["ns per point and step", "beside voronoice", "furthest apart at the end"],
    );
    let start = PointWorkload::Uniform.generate(LLOYD_POINTS, 1, 0, setup.seed);
    let (bounds, mut theirs, mut ours) = (bounds(&start), Vec::new(), Vec::new());
    let times = medians(&mut [
        &mut || {
            let mut areas = Vec::new();
            theirs.clone_from(&start.items);
            Ok(timed(|| {
                for _ in 0..LLOYD_STEPS {
                    peer_measures(&voronoice(&theirs, bounds), &mut areas, &mut theirs);
                }
            }))
        },
        &mut || {
            let mut tessellator =
                Tessellator::new(Region::rectangle(bounds)?, Learning::default())?;
            ours.clone_from(&start.items);
            Ok(timed(|| {
                for _ in 0..LLOYD_STEPS {
                    let cells = tessellator.tessellate(&ours).expect("finite points");
                    ours.copy_from_slice(cells.centroids());
                }
            }))
        },
    ])?;
    let gaps = ours.iter().zip(&theirs).map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]));
    let own = nanoseconds(&start, times[1] / LLOYD_STEPS as f64);
    row(&start, [own, ratio(times[0], times[1]), format!("{:.0e}", gaps.fold(0.0, f64::max))]);
    Ok(())
}
