//! Spreads points evenly by Lloyd's method: each moves to the centroid of its cell, again and again.
//!
//! With the name of a file, it draws the cells before and after as SVG.

use std::error::Error;
use std::fmt::Write;
use std::{env, fs};

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::{Cells, Learning, Region, Tessellator};

fn main() -> Result<(), Box<dyn Error>> {
    let outline = [[10.0, 10.0], [390.0, 10.0], [390.0, 180.0], [270.0, 290.0], [10.0, 290.0]];
    let pillar = vec![[150.0, 150.0], [200.0, 110.0], [250.0, 150.0], [200.0, 190.0]];
    let region = Region::polygon(&outline, &[pillar])?;
    let mut tessellator = Tessellator::new(region, Learning::default())?;

    let mut random = Pcg64::seed_from_u64(1);
    let mut unit = || f64::from(random.next_u32()) / f64::from(u32::MAX);
    let mut points: Vec<_> =
        (0..150).map(|_| [10.0 + 380.0 * unit(), 10.0 + 280.0 * unit()]).collect();
    let before = draw(&tessellator.tessellate(&points)?, &points)?;

    for step in 0..=200 {
        let cells = tessellator.tessellate(&points)?;
        for (point, &centroid) in points.iter_mut().zip(cells.centroids()) {
            // A cell that misses the region has no centroid.
            *point = if centroid[0].is_nan() { [10.0 + 99.0 * unit(); 2] } else { centroid };
        }
        if step % 50 == 0 {
            let largest = cells.areas().iter().copied().fold(0.0, f64::max);
            println!("step {step:3}: the largest cell has area {largest:.0}");
        }
    }

    if let Some(path) = env::args_os().nth(1) {
        let after = draw(&tessellator.tessellate(&points)?, &points)?;
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 300"><rect width="800" height="300" fill="white"/>
{before}<g transform="translate(400)">
{after}</g></svg>
"#
        );
        fs::write(path, svg)?;
    }
    Ok(())
}

fn draw(cells: &Cells<'_>, points: &[[f64; 2]]) -> Result<String, std::fmt::Error> {
    let mut svg = String::from(r##"<path fill="#dcecf5" stroke="#0072b2" stroke-width="0.7" d=""##);
    for piece in (0..points.len() as u32).flat_map(|point| cells.polygons(point)) {
        for ring in [piece.exterior()].into_iter().chain(piece.holes()) {
            svg += "M";
            ring.iter().try_for_each(|[x, y]| write!(svg, " {x:.1},{y:.1}"))?;
            svg += "Z";
        }
    }
    svg += r#""/><path stroke="black" stroke-width="3" stroke-linecap="round" d=""#;
    points.iter().try_for_each(|[x, y]| write!(svg, "M{x:.1},{y:.1}h0"))?;
    Ok(svg + "\"/>\n")
}
