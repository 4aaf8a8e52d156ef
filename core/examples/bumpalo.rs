//! Trains in a bumpalo arena with a limit, keeps the model, and frees all else at once.

use bumpalo::Bump;
use selfimp_core::{Error, Model, Options, compare::Natural, sort};

fn main() -> Result<(), Error> {
    let samples: Vec<i32> = (0..100)
        .flat_map(|sample| (0..64).map(move |key| key * 37 % 64 * 10 + (sample + key) % 13))
        .collect();

    let mut arena = Bump::new();
    arena.set_allocation_limit(Some(4 << 20));
    let model: Model<Vec<u8>> =
        sort::train(&samples, 64, &mut Natural, &Options::default(), &arena)?.copy_into();
    println!("{model:?}, trained in an arena of {} bytes", arena.allocated_bytes());
    arena.reset();

    let tiny = Bump::new();
    tiny.set_allocation_limit(Some(1000));
    let refusal = sort::train(&samples, 64, &mut Natural, &Options::default(), &tiny);
    assert!(matches!(refusal, Err(Error::OutOfMemory { .. })));
    Ok(())
}
