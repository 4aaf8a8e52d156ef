//! Bad calls get an error that names the cause, and lose nothing.

use selfimp::compare::{Exact, Natural, Resolution};
use selfimp::{Error, ItemType, Job, MAX_ITEMS, Number, Options, Sorter, Strategy, Triangulator};
use selfimp_core::{delaunay, sort};
use selfimp_tests::{Answer, KeyWorkload, PointWorkload, every_way, forced, kernels};

const TRIANGLE: [[f64; 2]; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];

#[test]
fn training_refuses_what_is_no_set_of_samples() {
    let sort = |keys: &[i32], n| Sorter::train(keys, n, &Options::default()).unwrap_err();
    assert_eq!(sort(&[], 3), Error::NoSamples);
    assert_eq!(sort(&[1, 2, 3, 4], 3), Error::PartialSample { items: 4, n: 3 });
    assert_eq!(sort(&[1], 0), Error::PartialSample { items: 1, n: 0 });
    assert_eq!(sort(&[], MAX_ITEMS + 1), Error::TooManyItems { found: MAX_ITEMS + 1 });

    let mesh =
        |points: &[[f64; 2]]| Triangulator::train(points, 3, &Options::default()).unwrap_err();
    assert_eq!(mesh(&[]), Error::NoSamples);
    let mut frames = TRIANGLE.repeat(3);
    frames[7][1] = f64::NEG_INFINITY;
    assert_eq!(
        mesh(&frames).to_string(),
        "point 1 of sample 2 has a coordinate that is not finite"
    );

    let custom = Sorter::train_by(&["a"], 1, Ord::cmp, &forced(Strategy::Scatter));
    assert_eq!(custom.unwrap_err(), Error::NeedsNumbers(Strategy::Scatter));
    for step in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(Resolution::new(step), Err(Error::BadResolution));
    }
}

#[test]
fn a_budget_is_kept_or_refused() {
    let stream = KeyWorkload::Fixed.generate(100, 10, 0, 1);
    let train = |options: Options| {
        Sorter::train(stream.samples(), 100, &options).map(|sorter| sorter.model().clone())
    };
    let needed = train(forced(Strategy::Template)).unwrap().as_bytes().len();
    let tight = forced(Strategy::Template).with_budget(needed - 1);
    assert_eq!(train(tight).unwrap_err(), Error::OverBudget { needed, budget: needed - 1 });
    assert!(train(Options::default().with_budget(needed - 1)).unwrap().as_bytes().len() < needed);
    assert_eq!(
        train(Options::default().with_budget(needed)).unwrap().strategy(),
        Strategy::Template
    );
}

#[test]
fn a_wrong_length_leaves_the_data_alone() {
    let mut sorter = Sorter::train(&[3, 1, 2], 3, &Options::default()).unwrap();
    let (mut keys, mut sorted) = ([9, 8], [7, 6, 5]);
    let expected = Error::WrongLength { expected: 3, found: 2 };
    assert_eq!(sorter.sort(&mut keys), Err(expected));
    assert_eq!(sorter.sort_into(&keys, &mut sorted), Err(expected));
    assert_eq!(sorter.sort_into(&sorted, &mut keys), Err(expected));
    assert_eq!(sorter.argsort(&keys), Err(expected));
    assert_eq!((keys, sorted), ([9, 8], [7, 6, 5]));

    let mut triangulator = Triangulator::train(&TRIANGLE, 3, &Options::default()).unwrap();
    assert_eq!(triangulator.triangulate(&TRIANGLE[..2]).unwrap_err(), expected);
}

#[test]
fn a_point_that_is_not_finite_is_named_and_the_next_instance_works() {
    let stream = PointWorkload::Drift.generate(40, 5, 3, 1);
    for options in every_way() {
        for kernel in kernels() {
            let mut triangulator = Triangulator::train(stream.samples(), 40, &options).unwrap();
            triangulator.set_kernel(kernel).unwrap();
            for (points, (point, value)) in stream.unseen().chunks(40).zip([
                (0, f64::NAN),
                (17, f64::INFINITY),
                (39, -f64::NAN),
            ]) {
                let mut bad = points.to_vec();
                bad[point][point % 2] = value;
                assert_eq!(
                    triangulator.triangulate(&bad).unwrap_err(),
                    Error::NotFinite { sample: None, point }
                );
                Answer::from(triangulator.triangulate(points).unwrap()).check(points);
            }
        }
    }
}

#[test]
fn a_model_of_another_kind_is_refused() {
    let keys = Sorter::<i32>::train(&[1, 2, 3], 3, &Options::default()).unwrap().model().clone();
    let points = Triangulator::train(&TRIANGLE, 3, &Options::default()).unwrap().model().clone();
    let wrong_type = |expected, found| Error::WrongType {
        expected: ItemType::Plain(expected),
        found: ItemType::Plain(found),
    };
    assert_eq!(
        Sorter::<u32>::from_model(keys.clone()).unwrap_err(),
        wrong_type(Number::U32, Number::I32)
    );
    assert_eq!(
        Triangulator::<f32>::from_model(points.clone()).unwrap_err(),
        wrong_type(Number::F32, Number::F64)
    );
    assert_eq!(
        Sorter::<f64>::from_model(points).unwrap_err(),
        Error::WrongJob { expected: Job::Sort, found: Job::Delaunay }
    );
    assert_eq!(
        Triangulator::<i32>::from_model(keys).unwrap_err(),
        Error::WrongJob { expected: Job::Delaunay, found: Job::Sort }
    );
}

#[test]
fn a_workspace_must_be_large_enough_and_the_models_own() {
    let [model, other] = [[1, 2, 3], [3, 2, 1]]
        .map(|keys| Sorter::train(&keys, 3, &forced(Strategy::Template)).unwrap().model().clone());
    let needed = sort::workspace_words(&model);
    let refusal = sort::Workspace::new(&model, vec![0; needed - 1]).unwrap_err();
    assert_eq!(refusal, Error::WorkspaceTooSmall { needed, given: needed - 1 });
    let mut workspace = sort::Workspace::new(&model, vec![u64::MAX; needed]).unwrap();
    assert_eq!(workspace.argsort(&other, &mut Natural, &[1, 2, 3]), Err(Error::WrongWorkspace));
    assert_eq!(workspace.argsort(&model, &mut Natural, &[2, 3, 1]).unwrap(), [2, 0, 1]);

    let stream = PointWorkload::Jitter10.generate(50, 4, 1, 1);
    for options in every_way() {
        let model = Triangulator::train(stream.samples(), 50, &options).unwrap().model().clone();
        let needed = delaunay::workspace_words(&model);
        let refusal = delaunay::Workspace::<f64, _>::new(&model, vec![0; needed - 1]).unwrap_err();
        assert_eq!(refusal, Error::WorkspaceTooSmall { needed, given: needed - 1 });
        let mut workspace = delaunay::Workspace::new(&model, vec![u64::MAX; needed]).unwrap();
        assert_eq!(
            workspace.triangulate(&other, &mut Exact, stream.unseen()).unwrap_err(),
            Error::WrongWorkspace
        );
        Answer::from(workspace.triangulate(&model, &mut Exact, stream.unseen()).unwrap())
            .check(stream.unseen());
    }
}
