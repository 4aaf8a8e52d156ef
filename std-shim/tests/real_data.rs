//! Recorded tables through the binary, under every strategy.
//!
//! `SELFIMP_DATA` names a folder with `sort/`, `points/` and `degenerate/`, each holding CSV files.

mod common;

use selfimp::Strategy;
use selfimp_tests::{Stream, tables};

fn recorded(folder: &str) -> Vec<Stream<f64>> {
    let data =
        std::env::var_os("SELFIMP_DATA").expect("SELFIMP_DATA should name the folder of tables");
    let found = tables(&std::path::Path::new(&data).join(folder)).unwrap();
    assert!(!found.is_empty(), "no tables in {folder}");
    found
}

#[test]
fn the_second_half_of_each_table_is_sorted_exactly() {
    for table in recorded("sort") {
        Strategy::ALL.iter().for_each(|&strategy| common::assert_sorts(&table, strategy));
    }
}

#[test]
fn the_second_half_of_each_table_is_triangulated_exactly() {
    for table in recorded("points") {
        Strategy::ALL
            .iter()
            .for_each(|&strategy| common::assert_triangulates(&table.points(), strategy));
    }
}

/// Each has one instance. It is met as it was learned, then shrunk, shifted and shuffled.
#[test]
fn degenerate_sets_are_triangulated_exactly() {
    for table in recorded("degenerate") {
        let mut stream = table.points();
        let points = stream.items.clone();
        stream.items.extend(&points);
        stream.items.extend(points.iter().map(|point| point.map(|value| value * 1e-9)));
        stream.items.extend(points.iter().map(|point| point.map(|value| value + 0.1)));
        stream.items.extend(points.iter().rev());
        Strategy::ALL.iter().for_each(|&strategy| common::assert_triangulates(&stream, strategy));
    }
}
