//! One model on several threads, and for items in another order.

use selfimp::compare::{Counting, Natural};
use selfimp::{Error, Options, Sorter, Strategy, Triangulator};
use selfimp_core::Global;
use selfimp_tests::{Answer, KeyWorkload, PointWorkload, forced, stable_order};

#[test]
fn batches_give_each_instance_its_own_answer() {
    let keys = KeyWorkload::Drift.generate(50, 20, 37, 1);
    let sorter = Sorter::train(keys.samples(), 50, &Options::default()).unwrap();
    let orders: Vec<u32> =
        keys.unseen().chunks(50).flat_map(|keys| stable_order(keys, f64::total_cmp)).collect();
    assert_eq!(sorter.argsort_batch(keys.unseen()).unwrap(), orders);
    let [mut ours, mut theirs] = [(); 2].map(|()| keys.unseen().to_vec());
    sorter.sort_batch(&mut ours).unwrap();
    theirs.chunks_mut(50).for_each(|keys| keys.sort_by(f64::total_cmp));
    assert_eq!(ours, theirs);
    assert_eq!(sorter.sort_batch(&mut ours[1..]), Err(Error::PartialSample { items: 1849, n: 50 }));

    let stream = PointWorkload::Drift.generate(50, 20, 11, 1);
    let triangulator = Triangulator::train(stream.samples(), 50, &Options::default()).unwrap();
    let mut points = stream.unseen().to_vec();
    let answers = triangulator
        .triangulate_batch(&points, |number, mesh| (number, Answer::from(mesh)))
        .unwrap();
    assert!(answers.iter().map(|answer| answer.0).eq(0..11));
    answers.iter().zip(points.chunks(50)).for_each(|(answer, points)| answer.1.check(points));
    points[9 * 50 + 4][1] = f64::NAN;
    assert_eq!(
        triangulator.triangulate_batch(&points, |_, _| ()),
        Err(Error::NotFinite { sample: Some(9), point: 4 })
    );
}

#[test]
fn a_reordered_model_costs_the_same_and_keeps_its_names() {
    let stream = KeyWorkload::Groups8.generate(64, 300, 10, 1);
    let places: Vec<u32> = (0..64).rev().collect();
    let names: Vec<String> = (0..64).map(|at| format!("é{at}")).collect();
    for strategy in [Strategy::Template, Strategy::Follow, Strategy::Tries] {
        let model = Sorter::train(stream.samples(), 64, &forced(strategy))
            .unwrap()
            .model()
            .with_names(&names, Global)
            .unwrap();
        let reversed = model.reordered(&places, Global).unwrap();
        assert!(reversed.names().unwrap().eq(names.iter().rev()));
        let [mut plain, mut reversed] = [&model, &reversed].map(|model| {
            Sorter::from_model_with(model.copy_into(), Counting::new(Natural)).unwrap()
        });
        for keys in stream.unseen().chunks(64) {
            plain.argsort(keys).unwrap();
            reversed.argsort(&keys.iter().copied().rev().collect::<Vec<f64>>()).unwrap();
        }
        assert_eq!(plain.comparator().count(), reversed.comparator().count(), "{strategy}");
        assert_eq!(model.reordered(&[0; 64], Global).err(), Some(Error::NotAPermutation { at: 1 }));
    }
}
