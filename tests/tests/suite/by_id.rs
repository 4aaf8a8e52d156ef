//! Items that come and go get exactly the plain call's answer, for little work.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::compare::{Counting, Exact, Natural};
use selfimp::{Error, Learning, SelfImprovingSorter, SelfImprovingTriangulator, Strategy};
use selfimp_tests::{Answer, Crowd, Frame, forced, hooked, kernels, stable_order};
use tempfile::NamedTempFile;

fn sorter() -> SelfImprovingSorter<f64> {
    SelfImprovingSorter::new(Learning::default()).unwrap()
}

fn mesher() -> SelfImprovingTriangulator<f64> {
    SelfImprovingTriangulator::new(Learning::default()).unwrap()
}

fn counted_sorter() -> SelfImprovingSorter<f64, Counting<Natural>> {
    SelfImprovingSorter::with_comparator(Counting::new(Natural), Learning::default()).unwrap()
}

fn counted_mesher() -> SelfImprovingTriangulator<f64, Counting<Exact>> {
    SelfImprovingTriangulator::with_predicates(Counting::new(Exact), Learning::default()).unwrap()
}

/// Births, deaths, returns, moves, shuffles and empty frames, on a grid of whole numbers.
fn turmoil(seed: u64, largest: u64) -> Vec<Frame> {
    let mut random = Pcg64::seed_from_u64(seed);
    let sides = [[3, 3], [6, 5], [12, 12], [40, 1], [30, 2], [1000, 1000]][seed as usize % 6];
    let (most, rate) = (
        [6, 20, 70, largest][random.random_range(0..4)],
        [0.002, 0.01, 0.05, 0.2][random.random_range(0..4)],
    );
    let place = |random: &mut Pcg64| sides.map(|side| f64::from(random.random_range(0..side)));
    let spread = [1, u64::MAX, 1 << 40][random.random_range(0..3)];
    let mut away: Vec<(u64, [f64; 2])> =
        (0..2 * most).rev().map(|id| (u64::wrapping_mul(id, spread), place(&mut random))).collect();
    let mut here = away.split_off(most as usize);
    let frame = |_| {
        for _ in 0..here.len() + 2 {
            if random.random_bool(rate) && !here.is_empty() {
                let at = random.random_range(0..here.len());
                away.push(if seed.is_multiple_of(2) {
                    here.remove(at)
                } else {
                    here.swap_remove(at)
                });
            }
            if random.random_bool(rate) && !away.is_empty() {
                let (item, at) = (
                    away.remove(random.random_range(0..away.len())),
                    random.random_range(0..=2 * here.len()),
                );
                here.insert(at.min(here.len()), item);
            }
        }
        for (_, point) in &mut here {
            if random.random_bool(rate / 4.0) {
                *point = place(&mut random);
            }
        }
        match random.random_range(0..16) {
            0 => return Frame::default(),
            1..=3 => here.shuffle(&mut random),
            4 => here.reverse(),
            5 if seed.is_multiple_of(5) => std::mem::swap(&mut here, &mut away),
            _ => {}
        }
        let (ids, points) = here.iter().copied().unzip();
        Frame { ids, points }
    };
    (0..30).map(frame).collect()
}

#[test]
fn orders_are_those_of_the_plain_call() {
    let mut predicted = 0;
    for seed in 0..240 {
        let (mut plain, mut counted) = (sorter(), counted_sorter());
        let mut narrow = SelfImprovingSorter::<i32>::new(Learning::default()).unwrap();
        plain.set_kernel(kernels().cycle().nth(seed as usize / 6).unwrap()).unwrap();
        for frame in turmoil(seed, 900) {
            let (keys, ids) = (frame.keys(), &frame.ids);
            let (expected, whole) =
                (stable_order(&keys, f64::total_cmp), keys.iter().map(|&key| key as i32));
            assert_eq!(plain.argsort_by_id(ids, &keys).unwrap(), expected, "seed {seed}");
            assert_eq!(counted.argsort_by_id(ids, &keys).unwrap(), expected, "seed {seed}");
            assert_eq!(narrow.argsort_by_id(ids, &whole.collect::<Vec<_>>()).unwrap(), expected);
        }
        predicted += plain.sorter().stats().certified + plain.sorter().stats().repaired;
    }
    assert!(predicted > 1500, "{predicted}");
}

/// Keys that a linear scale cannot part, or that have no finite range.
#[test]
fn keys_of_any_spread_are_ordered_by_id() {
    let odd = [f64::NAN, -f64::NAN, f64::INFINITY, f64::MIN, f64::MAX, -0.0, 0.0, 5e-324, 1e9];
    let shapes: [fn(f64) -> f64; 7] = [
        |x| x - 0.5,
        |x| (x * 60.0).exp(),
        |x| 1.0 + x * 1e-13,
        |x| x * 1e-310,
        |x| (x - 0.5) * 1.7e308,
        |x| (x * 3e4).round() - 1e4,
        |x| (x * 20.0).round() + x * 1e-12,
    ];
    for (shape, kernel) in
        shapes.into_iter().flat_map(|shape| kernels().map(move |kernel| (shape, kernel)))
    {
        for (crowd, n) in [(Crowd::Churn, 1024), (Crowd::Replaced, 513), (Crowd::Missing, 9)] {
            let (mut doubles, mut singles) =
                (sorter(), SelfImprovingSorter::new(Learning::default()).unwrap());
            let mut words = SelfImprovingSorter::new(Learning::default()).unwrap();
            doubles.set_kernel(kernel).unwrap();
            for (at, frame) in crowd.frames(n, 1).take(14).enumerate() {
                let mut keys: Vec<f64> = frame.keys().into_iter().map(shape).collect();
                keys.iter_mut()
                    .zip(odd.iter().skip(at.wrapping_sub(3)).take(2))
                    .for_each(|(key, &odd)| *key = odd);
                assert_eq!(
                    doubles.argsort_by_id(&frame.ids, &keys).unwrap(),
                    stable_order(&keys, f64::total_cmp)
                );
                let bits: Vec<u64> = keys.iter().map(|key| key.to_bits()).collect();
                assert_eq!(
                    words.argsort_by_id(&frame.ids, &bits).unwrap(),
                    stable_order(&bits, u64::cmp)
                );
                let keys: Vec<f32> = keys.iter().map(|&key| key as f32).collect();
                assert_eq!(
                    singles.argsort_by_id(&frame.ids, &keys).unwrap(),
                    stable_order(&keys, f32::total_cmp)
                );
            }
        }
    }
}

#[test]
fn the_kernels_follow_a_few_changes() {
    for (crowd, kernel) in
        kernels().flat_map(|kernel| [(Crowd::Churn, kernel), (Crowd::Replaced, kernel)])
    {
        let mut sorter = sorter();
        sorter.set_kernel(kernel).unwrap();
        crowd
            .frames(1000, 1)
            .take(50)
            .for_each(|frame| _ = sorter.argsort_by_id(&frame.ids, &frame.keys()).unwrap());
        let stats = sorter.sorter().stats();
        assert!(stats.repaired == 49 && stats.steps < 50 * 1600, "{crowd:?}, {kernel}: {stats:?}");
    }
}

#[test]
fn meshes_are_those_of_the_plain_call() {
    let mut predicted = 0;
    for seed in 0..180 {
        let (mut by_id, mut counted) = (mesher(), counted_mesher());
        let mut short = SelfImprovingTriangulator::<i16>::new(Learning::default()).unwrap();
        let mut plain = SelfImprovingTriangulator::new(
            Learning::default().with_options(forced(Strategy::Classic)),
        )
        .unwrap();
        by_id.set_kernel(kernels().cycle().nth(seed as usize / 6).unwrap()).unwrap();
        for (at, Frame { ids, points }) in turmoil(seed, 200).into_iter().enumerate() {
            let (expected, mesh) = (
                plain.triangulate(&points).unwrap(),
                by_id.triangulate_by_id(&ids, &points).unwrap(),
            );
            for point in 0..=points.len() as u32 {
                let [mut own, mut wanted] =
                    [mesh, expected].map(|mesh| mesh.neighbours(point).collect::<Vec<_>>());
                own.sort_unstable();
                wanted.sort_unstable();
                assert_eq!(
                    (own, mesh.contains(point)),
                    (wanted, expected.contains(point)),
                    "seed {seed}"
                );
            }
            let expected = Answer::from(expected);
            assert_eq!(Answer::from(mesh), expected, "seed {seed}");
            assert_eq!(Answer::from(counted.triangulate_by_id(&ids, &points).unwrap()), expected);
            let whole: Vec<_> =
                points.iter().map(|point| point.map(|value| value as i16)).collect();
            assert_eq!(Answer::from(short.triangulate_by_id(&ids, &whole).unwrap()), expected);
            if at == 29 {
                expected.check(&points);
            }
        }
        predicted += by_id.triangulator().stats().certified + by_id.triangulator().stats().repaired;
    }
    assert!(predicted > 1500, "{predicted}");
}

#[test]
fn survivors_keep_their_places_in_the_prediction() {
    for crowd in [Crowd::Steady, Crowd::Churn, Crowd::Replaced, Crowd::Shuffled, Crowd::Missing] {
        let (mut sorter, mut mesher) = (counted_sorter(), counted_mesher());
        for frame in crowd.frames(1000, 1).take(50) {
            sorter.argsort_by_id(&frame.ids, &frame.keys()).unwrap();
            mesher.triangulate_by_id(&frame.ids, &frame.points).unwrap();
        }
        let counts =
            [sorter.sorter().comparator().count(), mesher.triangulator().predicates().count()];
        let [comparisons, predicates] = counts.map(|count| count as f64 / 50_000.0);
        assert!(comparisons < 2.0 && predicates < 8.5, "{crowd:?}: {comparisons}, {predicates}");
        for stats in [sorter.sorter().stats(), mesher.triangulator().stats()] {
            assert_eq!((stats.unpredicted, stats.certified + stats.repaired), (1, 49), "{crowd:?}");
        }
    }
}

#[test]
fn a_repeated_id_is_named_and_changes_nothing() {
    let mut random = Pcg64::seed_from_u64(1);
    for &crowd in Crowd::ALL {
        let mut plain = sorter();
        let (mut sorters, mut meshers) =
            ([(); 2].map(|()| counted_sorter()), [(); 2].map(|()| counted_mesher()));
        for frame in crowd.frames(300, 1).take(24) {
            // The longest would need more room.
            let mut bad = frame.clone();
            bad.ids.extend((0..[0, 2, 900][random.random_range(0..3)]).map(|id| (7 << 50) + id));
            bad.points.resize(bad.ids.len(), [0.0; 2]);
            let at = if random.random() {
                bad.ids.len() - 1
            } else {
                random.random_range(1..bad.ids.len())
            };
            let id = bad.ids[if random.random() { at - 1 } else { random.random_range(0..at) }];
            bad.ids[at] = id;
            let error = Error::RepeatedId { id, at };
            assert_eq!(plain.argsort_by_id(&bad.ids, &bad.keys()), Err(error));
            assert_eq!(sorters[0].argsort_by_id(&bad.ids, &bad.keys()), Err(error));
            assert_eq!(meshers[0].triangulate_by_id(&bad.ids, &bad.points).unwrap_err(), error);

            let orders = sorters
                .each_mut()
                .map(|sorter| sorter.argsort_by_id(&frame.ids, &frame.keys()).unwrap());
            assert_eq!(orders, [plain.argsort_by_id(&frame.ids, &frame.keys()).unwrap(); 2]);
            let meshes = meshers
                .each_mut()
                .map(|mesher| mesher.triangulate_by_id(&frame.ids, &frame.points).unwrap());
            assert_eq!(Answer::from(meshes[0]), Answer::from(meshes[1]));
        }
        assert_eq!(sorters[0].sorter().stats(), sorters[1].sorter().stats(), "{crowd:?}");
        assert_eq!(
            meshers[0].triangulator().stats().unpredicted,
            meshers[1].triangulator().stats().unpredicted
        );
    }
    assert_eq!(Error::RepeatedId { id: 77, at: 3 }.to_string(), "id 77 is repeated, at index 3");
}

#[test]
fn other_bad_instances_are_refused() {
    let (mut mesher, mut points) = (mesher(), [[0.0, 0.0], [4.0, 0.0], [2.0, 3.0]]);
    mesher.triangulate_by_id(&[1, 2, 3], &points).unwrap();
    assert_eq!(
        mesher.triangulate_by_id(&[1, 2], &points).unwrap_err(),
        Error::WrongIds { ids: 2, items: 3 }
    );
    assert_eq!(sorter().argsort_by_id(&[1], &[]), Err(Error::WrongIds { ids: 1, items: 0 }));
    points[1][0] = f64::NAN;
    assert_eq!(
        mesher.triangulate_by_id(&[7, 8, 9], &points).unwrap_err(),
        Error::NotFinite { sample: None, point: 1 }
    );
    points[1][0] = 5.0;
    mesher.triangulate_by_id(&[1, 2, 3], &points).unwrap();
    assert_eq!(
        (mesher.triangulator().stats().certified, mesher.triangulator().stats().instances()),
        (1, 2)
    );

    let mut records = [(5, 2.0), (6, 1.0), (5, 0.0)];
    let result = sorter().sort_by_id_and_key(&mut records, |record| record.0, |record| record.1);
    assert_eq!((result, records[0]), (Err(Error::RepeatedId { id: 5, at: 2 }), (5, 2.0)));
}

#[test]
fn a_comparator_may_panic_at_any_point() {
    let fuse = Arc::new(AtomicUsize::new(0));
    let own = Arc::clone(&fuse);
    let comparator = hooked(Arc::new(move || assert_ne!(own.fetch_sub(1, Relaxed), 1)));
    let mut sorter = SelfImprovingSorter::with_comparator(comparator, Learning::default()).unwrap();
    for (at, frame) in Crowd::Missing.frames(200, 1).take(40).enumerate() {
        let keys = frame.keys();
        fuse.store(if at % 3 == 2 { at } else { 0 }, Relaxed);
        let order = catch_unwind(AssertUnwindSafe(|| {
            sorter.argsort_by_id(&frame.ids, &keys).unwrap().to_vec()
        }));
        assert_eq!(order.ok(), (at % 3 != 2).then(|| stable_order(&keys, f64::total_cmp)));
    }
}

#[test]
fn the_population_is_saved_and_restored() {
    let (frames, file): (Vec<_>, _) =
        (Crowd::Churn.frames(500, 1).take(4).collect(), NamedTempFile::new().unwrap());
    let (mut first, mut second, last) = (sorter(), counted_sorter(), &frames[3]);
    frames[..3]
        .iter()
        .for_each(|frame| _ = first.argsort_by_id(&frame.ids, &frame.keys()).unwrap());
    first.save(&file).unwrap();
    second.restore(&file).unwrap();
    assert_eq!(
        second.argsort_by_id(&last.ids, &last.keys()).unwrap(),
        stable_order(&last.keys(), f64::total_cmp)
    );
    assert_eq!((second.sorter().stats().repaired, second.sorter().stats().instances()), (1, 1));

    let (mut first, mut second) = (mesher(), mesher());
    frames[..3]
        .iter()
        .for_each(|frame| _ = first.triangulate_by_id(&frame.ids, &frame.points).unwrap());
    first.save(&file).unwrap();
    second.restore(&file).unwrap();
    Answer::from(second.triangulate_by_id(&last.ids, &last.points).unwrap()).check(&last.points);
    assert_eq!(
        (second.triangulator().stats().repaired, second.triangulator().stats().instances()),
        (1, 1)
    );

    // The second id is made the first, under a checksum that fits.
    let mut bytes = std::fs::read(&file).unwrap();
    bytes.copy_within(72..80, 80);
    let (content, checksum) = bytes.split_last_chunk_mut().unwrap();
    *checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(content).to_le_bytes();
    std::fs::write(&file, bytes).unwrap();
    assert!(
        second
            .restore(&file)
            .unwrap_err()
            .to_string()
            .ends_with("damaged samples: an id is repeated")
    );
    second.triangulate_by_id(&last.ids, &last.points).unwrap();
    assert_eq!(second.triangulator().stats().certified, 1);
}

#[test]
fn plain_calls_of_varying_length_keep_the_model_and_cost_what_classic_does() {
    let classic = Learning::default().with_options(forced(Strategy::Classic));
    let mut sorters = [
        counted_sorter(),
        SelfImprovingSorter::with_comparator(Counting::new(Natural), classic.clone()).unwrap(),
    ];
    let mut meshers = [
        counted_mesher(),
        SelfImprovingTriangulator::with_predicates(Counting::new(Exact), classic).unwrap(),
    ];
    let (mut mixed, mut mixed_mesher) = (sorter(), mesher());
    for (at, Frame { mut ids, mut points }) in Crowd::Steady.frames(60, 1).take(200).enumerate() {
        let n = if at < 120 { 50 + at * 7 % 10 } else { 40 };
        ids.truncate(n);
        points.truncate(n);
        let keys: Vec<f64> = points.iter().map(|point| point[0]).collect();
        let (expected, mut sorted, mut copy) =
            (stable_order(&keys, f64::total_cmp), keys.clone(), keys.clone());
        sorters.iter_mut().for_each(|sorter| assert_eq!(sorter.argsort(&keys).unwrap(), expected));
        let answers =
            meshers.each_mut().map(|mesher| Answer::from(mesher.triangulate(&points).unwrap()));
        assert_eq!(answers[0], answers[1]);

        mixed.sort(&mut sorted).unwrap();
        mixed.sort_into(&keys, &mut copy).unwrap();
        assert!(sorted == copy && expected.iter().map(|&key| keys[key as usize]).eq(sorted));
        assert_eq!(Answer::from(mixed_mesher.triangulate(&points).unwrap()), answers[0]);
        if at % 9 < 2 {
            assert_eq!(mixed.argsort_by_id(&ids, &keys).unwrap(), expected);
            assert_eq!(
                Answer::from(mixed_mesher.triangulate_by_id(&ids, &points).unwrap()),
                answers[0]
            );
        }
        if at == 119 {
            let [own, scratch] =
                sorters.each_ref().map(|sorter| sorter.sorter().comparator().count());
            assert!(own <= scratch && sorters[0].samples().n() == 54, "{own}, {scratch}");
            let [own, scratch] =
                meshers.each_ref().map(|mesher| mesher.triangulator().predicates().count());
            assert!(own <= scratch, "{own}, {scratch}");
        }
    }
    assert_eq!((sorters[0].sorter().model().n(), meshers[0].triangulator().model().n()), (40, 40));
}
