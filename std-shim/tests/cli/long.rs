//! Tables of frame, id and a value or a point.

use std::fs;

use selfimp_tests::{Crowd, Frame};
use serde_json::json;

use crate::common::{self, Folder};

const VALUES: &str = "frame,id,value\n1,p10,5\n1,p2,5\n1,a,NA\n2,p2,7.50\n2,p9,1\n";

fn crowd(crowd: Crowd, n: usize, frames: usize) -> Vec<Frame> {
    crowd.frames(n, 1).take(frames).collect()
}

#[test]
fn frames_are_exact_whoever_comes_and_goes() {
    common::assert_follows(&crowd(Crowd::Missing, 30, 90));
    common::assert_follows(&crowd(Crowd::Shuffled, 200, 12));
}

#[test]
fn values_are_sorted_frame_by_frame() {
    let folder = Folder::new();
    assert_eq!(folder.succeed("sort -", VALUES), "1,5,5,\n2,1,7.50\n");
    assert_eq!(folder.succeed("sort - --names", VALUES), "1,p2,p10,a\n2,p9,p2\n");
    let expected =
        json!({"order": [1, 3, 0], "values": [5.0, 5.0, null], "labels": {"frame": "1"}});
    assert_eq!(folder.json("sort - --format jsonl", VALUES)[0], expected);
    assert_eq!(folder.succeed("sort - --layout wide", VALUES).lines().next(), Some("1,p10,5"));

    let tickers = "date,ticker,return\n2024-01-02,AB,0.2\n2024-01-03,AB,0.1\n2024-01-02,CD,-0.3\n";
    assert_eq!(folder.succeed("sort - --names", tickers), "2024-01-02,CD,AB\n2024-01-03,AB\n");
    assert_eq!(folder.succeed("sort - --layout long --names", "0,4,9\n0,5,8\n"), "0,5,4\n");
    folder.fail(
        "sort -",
        format!("{VALUES}2,p2,0\n"),
        r#"line 7: frame "2" has id "p2" on line 5 too"#,
    );
    folder.fail("sort - --layout long", "frame,id,u,v\n0,1,2,3\n", "needs one column of values");
    assert_eq!(folder.run("sort - --layout list", VALUES).status.code(), Some(2));
}

#[test]
fn a_model_changes_no_output() {
    let (folder, frames) = (Folder::new(), crowd(Crowd::Missing, 30, 40));
    for (job, has_points) in [("sort", false), ("delaunay", true)] {
        let table = common::long(&frames, 0, has_points);
        folder.succeed(&format!("train {job} - -o model"), &table);
        for command in [job, "rank"].into_iter().take(if has_points { 1 } else { 2 }) {
            for options in ["", "--names", "--format jsonl", "--format jsonl --names"] {
                let run = |model| folder.succeed(&format!("{command} - {options} {model}"), &table);
                assert_eq!(run("--model model"), run(""), "{command} {options}");
            }
        }
    }
}

#[test]
fn a_late_frame_is_gathered_from_a_file_and_refused_from_a_long_pipe() {
    let (folder, frames) = (Folder::new(), crowd(Crowd::Steady, 30, 100));
    let table = common::long(&frames, 0, true) + "0,99,2,2\n";
    fs::write(folder.path("table"), &table).unwrap();
    assert!(folder.succeed("delaunay table --names", "").contains(",99,0\n"));
    assert_eq!(folder.succeed("delaunay -", &table), folder.succeed("delaunay table", ""));
    folder.fail("delaunay - --names", &table, r#"line 3002: frame "0" is out of order"#);

    let track = |id: i32| (0..3000).map(move |frame| format!("{frame},{id},{}\n", frame * id % 7));
    let by_track: String =
        ["frame,id,value\n".into()].into_iter().chain((1..3).flat_map(track)).collect();
    assert!(
        folder
            .succeed("sort - --names", by_track)
            .starts_with("0,1,2\n1,1,2\n2,1,2\n3,1,2\n4,2,1\n")
    );
}

#[test]
fn advice_is_about_the_items_that_are_present() {
    let (folder, mut frames) = (Folder::new(), crowd(Crowd::Steady, 160, 60));
    for (at, frame) in frames.iter_mut().enumerate() {
        *frame = Frame {
            ids: frame.ids[2 * at..][..40].into(),
            points: frame.points[2 * at..][..40].into(),
        };
    }
    let advice = &folder.json("advise delaunay - --json", common::long(&frames, 0, true))[0];
    let later = common::long(&frames[30..], 0, true);
    let counts = folder.json("delaunay - --format jsonl --count", &later);
    let total: u64 = counts.iter().map(|object| object["predicates"].as_u64().unwrap()).sum();
    let by_id = advice["by_id"]["predicates"].as_f64().unwrap();
    assert!((by_id - total as f64 / 1200.0).abs() < 0.1, "{by_id}, {total}");
    // Stand-ins never move, and would make `template` the cheapest by far.
    assert!(
        advice["strategies"]
            .as_array()
            .unwrap()
            .iter()
            .all(|trial| trial["predicates"].as_f64() > Some(0.9 * by_id)),
        "{advice}"
    );
    assert!(
        folder
            .succeed("advise sort -", common::long(&frames, 0, false))
            .contains("no model, by id")
    );
}
