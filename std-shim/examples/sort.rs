//! Ranks the same sensors every second, with no training step.

use selfimp::{Error, Learning, SelfImprovingSorter};

fn main() -> Result<(), Error> {
    let mut sorter = SelfImprovingSorter::new(Learning::default())?;
    for second in 0..1000 {
        let reading = |sensor: i32| f64::from(sensor * 37 % 100) + f64::from(second + sensor).sin();
        let readings: Vec<f64> = (0..100).map(reading).collect();
        let order = sorter.argsort(&readings)?;
        if second % 250 == 0 {
            println!("second {second}: sensor {} is coldest", order[0]);
        }
    }
    println!("{:?}", sorter.sorter().stats());
    Ok(())
}
