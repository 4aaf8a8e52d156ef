//! Makes the checksums of a sample file valid, and goes on from what loads.
#![no_main]

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use selfimp::{Item, Learning, Samples, SelfImprovingSorter, SelfImprovingTriangulator};
use selfimp_tests::{Answer, seal, stable_order, stored};
use tempfile::NamedTempFile;

static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());

/// A larger n costs time and reaches no other rule of the format.
const MOST_ITEMS: usize = 40;

/// Those of the stored populations, and a new one.
const IDS: [u64; 5] = [7, 40, u64::MAX, 5, 6];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes[..bytes.len().saturating_sub(4)].to_vec();
    let model = bytes.windows(20).position(|start| start.starts_with(b"SELFIMPM"));
    model.into_iter().for_each(|at| seal(&mut bytes[at..]));
    bytes.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&bytes).to_le_bytes());
    let path = FILE.path();
    fs::write(path, bytes).unwrap();

    let learning = Learning::default().with_eagerness(f64::INFINITY);
    if let Some(n) = append(path, 0i32) {
        let mut sorter = SelfImprovingSorter::<i32>::new(learning).unwrap();
        _ = sorter.restore(path);
        let stream = stored::keys();
        for keys in (0..3).map(|at| &stream.items[at * n..][..n]) {
            assert_eq!(sorter.argsort(keys).unwrap(), stable_order(keys, Ord::cmp));
        }
        let keys = &stream.items[..IDS.len()];
        assert_eq!(sorter.argsort_by_id(&IDS, keys).unwrap(), stable_order(keys, Ord::cmp));
    } else if let Some(n) = append(path, [0i32; 2]) {
        let mut triangulator = SelfImprovingTriangulator::<i32>::new(learning).unwrap();
        _ = triangulator.restore(path);
        let stream = stored::points();
        for points in (0..3).map(|at| &stream.items[at * n..][..n]) {
            Answer::from(triangulator.triangulate(points).unwrap()).check(points);
        }
    } else if append(path, [0i16; 2]).is_some() {
        let mut triangulator = SelfImprovingTriangulator::<i16>::new(learning).unwrap();
        _ = triangulator.restore(path);
        let points = [[0, 0], [9, 0], [4, 8], [4, 3], [9, 9]];
        Answer::from(triangulator.triangulate_by_id(&IDS, &points).unwrap()).check(&points);
    }
});

/// Returns n, if the file holds small instances of `T`.
fn append<T: Item>(path: &Path, item: T) -> Option<usize> {
    let mut samples = Samples::<T>::load(path).ok().filter(|samples| samples.n() <= MOST_ITEMS)?;
    let (n, seen) = (samples.n(), samples.seen());
    for pushed in 1..4 {
        samples.push(&vec![item; n]).unwrap();
        assert_eq!(samples.seen(), seen + pushed);
        assert_eq!(samples.to_vec().unwrap().len(), samples.len() * n);
    }
    Some(n)
}
