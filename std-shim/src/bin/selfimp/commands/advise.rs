//! `selfimp advise`: what each strategy would do for the user's table.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use selfimp::{Error, Job, Kernel, Model, Options, Strategy};
use serde_json::json;

use super::recording::{Excess, Recording};
use crate::args::Advise;
use crate::failure::Failure;
use crate::output::counts::{item, unit};
use crate::terminal::{busy, end_progress};

/// Two to train on, and two to measure.
const FEWEST_INSTANCES: usize = 4;

/// Each strategy is timed this often, turn about, and its least time counts.
const ROUNDS: usize = 5;

/// A smaller gain is lost in the noise of the clock.
const LEAST_SPEED_UP: f64 = 1.15;

struct Trial {
    asked: Strategy,
    model: Model,
    training: Duration,
    /// For one instance.
    seconds: f64,
    /// For one item.
    count: f64,
}

impl Trial {
    fn name(&self) -> String {
        if self.asked == Strategy::Auto {
            format!("auto ({})", self.model.strategy())
        } else {
            self.asked.to_string()
        }
    }

    fn speed_up(&self, classic: &Self) -> f64 {
        classic.seconds / self.seconds
    }

    /// The instances after which the time saved equals that of training.
    fn pays_after(&self, classic: &Self) -> Option<u64> {
        let gains =
            self.speed_up(classic) >= LEAST_SPEED_UP && self.model.strategy() != Strategy::Classic;
        gains
            .then(|| (self.training.as_secs_f64() / (classic.seconds - self.seconds)).ceil() as u64)
    }
}

pub fn run(arguments: &Advise, out: &mut dyn Write) -> Result<(), Failure> {
    let recording = Recording::read(&arguments.source, Excess::Stop)?;
    if recording.instances < FEWEST_INSTANCES {
        let cause = format!(
            "advice takes {FEWEST_INSTANCES} instances or more, but there are {}",
            recording.instances
        );
        return Err(Failure::at(&recording.file, cause));
    }
    let trials = measure(&recording).map_err(|error| Failure::at(&recording.file, error))?;
    end_progress();
    let classic = &trials[0];
    let fastest = trials
        .iter()
        .filter(|trial| trial.pays_after(classic).is_some())
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds));
    // The default needs no option, so it is advised unless another is clearly faster.
    let is_default_as_good = |trial: &&Trial| {
        trial.asked == Strategy::Auto
            && trial.pays_after(classic).is_some()
            && fastest.is_some_and(|best| best.speed_up(trial) < LEAST_SPEED_UP)
    };
    let advised = trials.iter().find(is_default_as_good).or(fastest);
    Ok(if arguments.json {
        write_json(out, &recording, &trials, advised)
    } else {
        write_text(out, arguments.source.job, &recording, &trials, advised)
    }?)
}

/// `classic` comes first.
fn measure(recording: &Recording) -> Result<Vec<Trial>, Error> {
    let Recording { n, instances, ref items, .. } = *recording;
    let (samples, unseen) = (0..instances / 2 * n, instances / 2 * n..instances * n);
    let mut trials = Vec::new();
    for asked in [
        Strategy::Classic,
        Strategy::Template,
        Strategy::Follow,
        Strategy::Scatter,
        Strategy::Tries,
        Strategy::Auto,
    ] {
        busy(format_args!("trying {asked}"));
        let start = Instant::now();
        let model = items.train(samples.clone(), n, &Options::default().with_strategy(asked))?;
        let training = start.elapsed();
        let count = items.count(unseen.clone(), &model)? as f64 / unseen.len() as f64;
        trials.push(Trial { asked, model, training, seconds: f64::INFINITY, count });
    }
    busy("timing");
    for _ in 0..ROUNDS {
        for trial in &mut trials {
            let time = items.time(unseen.clone(), &trial.model)?.max(Duration::from_nanos(1));
            trial.seconds = trial.seconds.min(time.as_secs_f64() / (unseen.len() / n) as f64);
        }
    }
    Ok(trials)
}

fn write_json(
    out: &mut dyn Write,
    recording: &Recording,
    trials: &[Trial],
    advised: Option<&Trial>,
) -> io::Result<()> {
    let describe = |trial: &Trial| {
        json!({
            "strategy": trial.asked.name(),
            "uses": trial.model.strategy().name(),
            "seconds": trial.seconds,
            "speed_up": trial.speed_up(&trials[0]),
            unit(trial.model.job()): trial.count,
            "bytes": trial.model.as_bytes().len(),
            "training_seconds": trial.training.as_secs_f64(),
            "pays_after": trial.pays_after(&trials[0]),
        })
    };
    let strategies: Vec<_> = trials.iter().map(describe).collect();
    let advice = advised.map_or(Strategy::Classic, |trial| trial.asked).name();
    writeln!(
        out,
        "{}",
        json!({ "n": recording.n, "instances": recording.instances, "strategies": strategies, "advice": advice })
    )
}

fn write_text(
    out: &mut dyn Write,
    job: Job,
    recording: &Recording,
    trials: &[Trial],
    advised: Option<&Trial>,
) -> io::Result<()> {
    let (classic, trained, item, unit) =
        (&trials[0], recording.instances / 2, item(job), unit(job));
    writeln!(
        out,
        "n = {}. Trained on {trained} instances, measured on the next {}. Kernel: {}.\n",
        recording.n,
        recording.instances - trained,
        Kernel::best()
    )?;
    let mut line = |[name, time, speed, count, size, training, pays]: [String; 7]| {
        writeln!(out, "{name:<15}{time:>10}{speed:>8}{count:>13}{size:>10}{training:>10}{pays:>12}")
    };
    line(["", "µs an", "", unit, "model,", "training,", "pays after,"].map(String::from))?;
    line(
        ["strategy", "instance", "speed", &format!("a {item}"), "bytes", "ms", "instances"]
            .map(String::from),
    )?;
    for trial in trials {
        let never = if trial.asked == Strategy::Classic { "-" } else { "never" };
        line([
            trial.name(),
            format!("{:.2}", trial.seconds * 1e6),
            format!("{:.2}×", trial.speed_up(classic)),
            format!("{:.2}", trial.count),
            trial.model.as_bytes().len().to_string(),
            format!("{:.1}", trial.training.as_secs_f64() * 1e3),
            trial.pays_after(classic).map_or(never.into(), |instances| instances.to_string()),
        ])?;
    }
    match advised.and_then(|trial| Some((trial, trial.pays_after(classic)?))) {
        Some((trial, instances)) => writeln!(
            out,
            "\nTraining pays after {instances} instances: --strategy {} is {:.1}× as fast as classic.",
            trial.asked,
            trial.speed_up(classic)
        )?,
        None => writeln!(
            out,
            "\nTraining will not pay on this table: no strategy is clearly faster than classic."
        )?,
    }
    // The look-ups of `scatter` do the work of comparisons without being counted.
    let counts_all =
        |trial: &&Trial| job != Job::Sort || trial.model.strategy() != Strategy::Scatter;
    let fewest = trials.iter().filter(counts_all).min_by(|a, b| a.count.total_cmp(&b.count));
    match fewest.filter(|trial| trial.count * LEAST_SPEED_UP < classic.count) {
        Some(trial) => writeln!(
            out,
            "For the fewest {unit}, {} needs {:.0}% of classic's.",
            trial.name(),
            100.0 * trial.count / classic.count
        ),
        None => writeln!(out, "No strategy saves many {unit}."),
    }
}
