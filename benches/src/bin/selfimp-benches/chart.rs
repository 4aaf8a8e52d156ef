//! The chart of speed-ups.

use std::path::Path;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::Outcome;

pub struct Panel {
    pub title: String,
    pub bars: Vec<Bar>,
}

pub struct Bar {
    pub name: String,
    pub speed_up: f64,
}

const ROW: i32 = 20;
const NAMES: i32 = 130;
const BARS: i32 = 300;
const WIDTH: i32 = NAMES + BARS + 50;

/// Two panels a row, all on one scale, with a line at 1×.
pub fn draw(path: &Path, panels: &[Panel]) -> Outcome {
    let height = |row: &[Panel]| {
        ROW * (row.iter().map(|panel| panel.bars.len()).max().unwrap_or(0) as i32 + 3)
    };
    let size = (2 * WIDTH as u32, panels.chunks(2).map(height).sum::<i32>() as u32);
    let page = SVGBackend::new(path, size).into_drawing_area();
    page.fill(&WHITE)?;
    let most =
        panels.iter().flat_map(|panel| &panel.bars).map(|bar| bar.speed_up).fold(1.0, f64::max);
    let text =
        |size: i32, side| TextStyle::from(("sans-serif", size)).pos(Pos::new(side, VPos::Center));
    let mut top = 0;
    for row in panels.chunks(2) {
        for (panel, left) in row.iter().zip([NAMES, WIDTH + NAMES]) {
            let end = |speed_up: f64| left + (speed_up / most * f64::from(BARS)) as i32;
            let title = format!("{}: speed-up", panel.title);
            page.draw_text(&title, &text(18, HPos::Left), (left, top + ROW))?;
            let mut y = top + 2 * ROW;
            for bar in &panel.bars {
                let corners = [(left, y + 3), (end(bar.speed_up), y + ROW - 3)];
                page.draw(&Rectangle::new(corners, RGBColor(0, 114, 178).filled()))?;
                page.draw_text(&bar.name, &text(15, HPos::Right), (left - 6, y + ROW / 2))?;
                let label = (end(bar.speed_up.max(1.0)) + 6, y + ROW / 2);
                page.draw_text(&format!("{:.1}×", bar.speed_up), &text(15, HPos::Left), label)?;
                y += ROW;
            }
            let parity = [(end(1.0), top + 2 * ROW), (end(1.0), y)];
            page.draw(&PathElement::new(parity, RGBColor(213, 94, 0)))?;
        }
        top += height(row);
    }
    Ok(page.present()?)
}
