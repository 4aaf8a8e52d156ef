//! Training on a thread: its failures, its end, and a save while it runs.

use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::{env, panic, thread};

use selfimp::compare::Comparator;
use selfimp::{Error, Learning, SelfImprovingSorter, Strategy};
use selfimp_tests::{KeyWorkload, forced, hooked, stable_order};
use tempfile::NamedTempFile;

const N: usize = 32;

/// The instances after which an eager sorter first trains.
const FIRST_TRAINING: usize = 8;

type Sorter<C> = SelfImprovingSorter<f64, C>;

/// Trains as soon as it can, and calls `hook` at each comparison of its training thread.
fn eager(hook: Arc<dyn Fn() + Send + Sync>) -> Sorter<impl Comparator<f64>> {
    let caller = thread::current().id();
    let comparator = hooked(Arc::new(move || {
        if thread::current().id() != caller {
            hook();
        }
    }));
    let learning =
        Learning::default().with_options(forced(Strategy::Template)).with_eagerness(f64::INFINITY);
    Sorter::with_comparator(comparator, learning).unwrap().in_background()
}

/// Sorts that many instances, and starts any training that is due then.
fn feed(sorter: &mut Sorter<impl Comparator<f64>>, instances: usize) {
    for keys in KeyWorkload::Jitter1.generate(N, 0, instances, 1).items.chunks(N) {
        assert_eq!(sorter.argsort(keys).unwrap(), stable_order(keys, f64::total_cmp));
    }
    sorter.improve();
}

#[test]
fn a_panic_on_the_thread_is_reported_and_the_training_is_tried_again() {
    let panics = AtomicBool::new(true);
    let mut sorter = eager(Arc::new(move || {
        if panics.swap(false, SeqCst) {
            panic::resume_unwind(Box::new(()));
        }
    }));
    feed(&mut sorter, FIRST_TRAINING);
    sorter.wait();
    let progress = sorter.progress();
    assert_eq!((progress.last_error, progress.trainings), (Some(Error::TrainingPanicked), 0));
    feed(&mut sorter, 31);
    assert!(!sorter.progress().is_training);
    feed(&mut sorter, 1);
    sorter.wait();
    assert_eq!(sorter.progress().trainings, 1);
}

/// Runs itself again, in a process whose threads ask for more stack than there can be.
#[test]
fn without_a_thread_the_call_trains() {
    let stack = (usize::MAX / 2).to_string();
    if env::var("RUST_MIN_STACK").as_ref() != Ok(&stack) {
        let output = Command::new(env::current_exe().unwrap())
            .args(["--test-threads=1", "without_a_thread_the_call_trains"])
            .env("RUST_MIN_STACK", stack)
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        return assert!(report.contains("ok. 1 passed"), "{report}");
    }
    let mut sorter = eager(Arc::new(|| ()));
    feed(&mut sorter, FIRST_TRAINING);
    let progress = sorter.progress();
    assert_eq!((progress.last_error, progress.trainings), (Some(Error::NoThread), 1));
}

#[test]
fn no_thread_outlives_a_drop_another_length_or_a_restore() {
    /// Counts the threads that have compared, and have not ended.
    static RUNNING: AtomicUsize = AtomicUsize::new(0);
    struct Running;
    impl Drop for Running {
        fn drop(&mut self) {
            RUNNING.fetch_sub(1, SeqCst);
        }
    }
    thread_local!(static THIS: Running = {
        RUNNING.fetch_add(1, SeqCst);
        Running
    });

    let file = NamedTempFile::new().unwrap();
    for ending in ["drop", "length", "restore"] {
        let compared = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&compared);
        let mut sorter = eager(Arc::new(move || {
            THIS.with(|_| flag.store(true, SeqCst));
            thread::yield_now();
        }));
        sorter.save(&file).unwrap();
        feed(&mut sorter, FIRST_TRAINING);
        while !compared.load(SeqCst) {
            thread::yield_now();
        }
        match ending {
            "drop" => drop(sorter),
            "length" => sorter.sort(&mut [2.0, 1.0]).unwrap(),
            _ => sorter.restore(&file).unwrap(),
        }
        assert_eq!(RUNNING.load(SeqCst), 0, "{ending}");
    }
}

#[test]
fn a_training_under_way_is_saved_as_still_due() {
    static GATE: Mutex<()> = Mutex::new(());
    let mut sorter = eager(Arc::new(|| drop(GATE.lock())));
    let (closed, file) = (GATE.lock(), NamedTempFile::new().unwrap());
    feed(&mut sorter, FIRST_TRAINING + 3);
    assert!(sorter.progress().is_training);
    sorter.save(&file).unwrap();
    drop(closed);

    let mut restarted = eager(Arc::new(|| ()));
    restarted.restore(&file).unwrap();
    assert_eq!(restarted.sorter().model().strategy(), Strategy::Classic);
    restarted.improve();
    restarted.wait();
    assert_eq!(restarted.sorter().model().strategy(), Strategy::Template);
}

/// It is enough that this compiles: the sorter is dropped after the text that its keys borrow.
fn _keys_need_not_outlive_the_sorter() {
    let comparator = selfimp::compare::By(|a: &&str, b: &&str| a.cmp(b));
    let mut sorter = SelfImprovingSorter::with_comparator(comparator, Learning::default()).unwrap();
    let text = String::from("key");
    _ = sorter.argsort(&[&text]);
}
