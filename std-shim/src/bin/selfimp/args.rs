//! The command line's grammar.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use selfimp::{ItemType, Job, Model, Number, Objective, Options, Strategy};

use crate::failure::Failure;

/// Sort the same n values, or Delaunay-triangulate the same n points, again and again, faster than
/// from scratch.
///
/// Tables are CSV, with or without a header. A row is one instance: n values, or n points as
/// x0,y0,x1,y1,… The answers are exact whatever the model.
#[derive(Parser)]
#[command(name = "selfimp", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

const EXAMPLES: &str = "\
Examples:
  selfimp demo
  selfimp train sort monday.csv -o sensors.model
  selfimp sort tuesday.csv --model sensors.model
  selfimp delaunay frames.csv --format jsonl";

#[derive(Subcommand)]
pub enum Command {
    /// Train on generated data, check the answers, and compare with starting from scratch
    Demo,
    /// Learn a model from a table of samples, oldest first
    Train(Train),
    /// Sort each row of a table
    Sort(Run),
    /// Triangulate each row of a table
    Delaunay(Run),
    /// Describe a model
    Inspect(Inspect),
    /// Write a model as source code, with the size of its workspace
    Export(Export),
}

#[derive(Args)]
pub struct Train {
    /// What the model is for
    #[arg(value_parser = named(&[Job::Sort, Job::Delaunay], Job::name))]
    pub job: Job,
    /// The table of samples, or - for standard input
    pub samples: PathBuf,
    /// Where to write the model
    #[arg(short, long, value_name = "MODEL")]
    pub output: PathBuf,
    /// How to predict; auto tries the others on the last samples
    #[arg(long, default_value = "auto", value_parser = named(Strategy::ALL, Strategy::name))]
    strategy: Strategy,
    /// The type of the values; coordinates are i16, i32, f32 or f64
    #[arg(long = "type", value_name = "TYPE", default_value = "f64", value_parser = named(Number::ALL, Number::name))]
    pub number: Number,
    /// The cost to minimise
    #[arg(long, value_name = "COST", default_value = "time", value_parser = named(Objective::ALL, Objective::name))]
    minimize: Objective,
    /// The most bytes that the model may take
    #[arg(long, value_name = "BYTES")]
    budget: Option<usize>,
    /// Seeds the randomised steps
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// For sorting with tries: the most extrema that a value has as its group moves (c₀)
    #[arg(long, value_name = "N", default_value_t = Options::default().extrema)]
    extrema: u8,
    /// For triangulating with tries: the degree of a coordinate as its group moves (d₀)
    #[arg(long, value_name = "N", default_value_t = Options::default().degree, value_parser = clap::value_parser!(u8).range(1..=4))]
    degree: u8,
}

impl Train {
    pub fn options(&self) -> Options {
        let mut options = Options::default()
            .with_strategy(self.strategy)
            .minimizing(self.minimize)
            .with_seed(self.seed);
        (options.budget, options.extrema, options.degree) =
            (self.budget, self.extrema, self.degree);
        options
    }
}

#[derive(Args)]
pub struct Run {
    /// The table, or - for standard input
    pub input: PathBuf,
    /// A model from `selfimp train`; without one, it learns from the rows as they come
    #[arg(long)]
    pub model: Option<PathBuf>,
    /// The type of the values [default: the model's, or f64]
    #[arg(long = "type", value_name = "TYPE", value_parser = named(Number::ALL, Number::name))]
    number: Option<Number>,
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Csv)]
    pub format: Format,
    /// Count comparisons or predicates: in each jsonl object, and in total on standard error
    #[arg(long)]
    pub count: bool,
}

/// What a [`Run`] works with.
pub struct Setup {
    pub model: Option<Model>,
    pub number: Number,
}

impl Run {
    /// Loads the model, if there is one, and settles the type.
    pub fn setup(&self, job: Job) -> Result<Setup, Failure> {
        let Some(path) = &self.model else {
            return Ok(Setup { model: None, number: self.number.unwrap_or(Number::F64) });
        };
        let model = selfimp::load_model(path)?;
        let (found, place) = (model.item_type(), path.display());
        if model.job() != job {
            return Err(Failure::at(
                place,
                selfimp::Error::WrongJob { expected: job, found: model.job() },
            ));
        }
        match (found, self.number.map(ItemType::Plain)) {
            (_, Some(expected)) if expected != found => {
                Err(Failure::at(place, selfimp::Error::WrongType { expected, found }))
            }
            (ItemType::Plain(number), _) => Ok(Setup { model: Some(model), number }),
            _ => Err(Failure::at(
                place,
                format_args!("the model is for {found}, which only the library can sort"),
            )),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Each row's values in order; or instance,a,b,c for each triangle
    Csv,
    /// One object a row: order and values; or triangles, hull and duplicates
    Jsonl,
}

#[derive(Args)]
pub struct Inspect {
    /// The model file
    pub model: PathBuf,
    /// Write one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Export {
    /// The model file
    pub model: PathBuf,
    /// The language to write
    #[arg(long, value_enum)]
    pub lang: Language,
    /// What the names in C start with
    #[arg(long, default_value = "selfimp", value_parser = identifier)]
    pub name: String,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Language {
    /// A module for selfimp-core
    Rust,
    /// A header for the static library
    C,
}

fn identifier(text: &str) -> Result<String, &'static str> {
    let is_valid = text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.chars().all(|next| next.is_ascii_alphanumeric() || next == '_');
    if is_valid {
        Ok(text.into())
    } else {
        Err("a name is a letter, and then letters, digits and underscores")
    }
}

/// Parses one of `all` by its name.
fn named<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter().copied().find(|&value| name(value) == text).ok_or("an unknown name")
    })
}
