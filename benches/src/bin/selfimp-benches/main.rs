//! Prints the ratio tables, as Markdown. `docs/performance.md` gives the method.

mod comparisons;
mod delaunay;
mod race;
mod sort;
mod training;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use selfimp::{Kernel, Options, Strategy};
use selfimp_benches::{KeyWorkload, PointWorkload, Stream, tables};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Times selfimp beside std, radsort, turbosort, delaunator and spade.
#[derive(Parser)]
struct Setup {
    /// The tables to print
    #[arg(value_enum, default_values_t = [Table::Sort, Table::Comparisons, Table::Delaunay])]
    tables: Vec<Table>,
    /// The items in a generated instance
    #[arg(short, default_value_t = 1024, value_parser = clap::value_parser!(u32).range(1..=1 << 24))]
    n: u32,
    /// A folder whose sort/ and points/ hold real tables as CSV, each with a header
    #[arg(long)]
    data: Option<PathBuf>,
    /// Only the workloads and tables with these names
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// scalar, portable, avx2 or avx512
    #[arg(long, default_value_t = Kernel::best(), value_parser = kernel)]
    kernel: Kernel,
    /// Seeds the workloads
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The generated instances to train on [default: 2000 or 300, fewer for a large n]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    samples: Option<u32>,
    /// The strategy that the training table is for
    #[arg(long, default_value_t = Strategy::Auto, value_parser = strategy)]
    strategy: Strategy,
    /// Where the entropy table's plot goes, as SVG
    #[arg(long)]
    plot: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// Sorting time beside the peers
    Sort,
    /// Comparisons a key beside std
    Comparisons,
    /// Triangulation time beside the peers
    Delaunay,
    /// Comparisons a key beside the entropy, for n from 64 to 4096
    Entropy,
    /// The time and memory that training takes
    Training,
    /// Sorting time under each strategy
    SortStrategies,
    /// Triangulation time under each strategy
    DelaunayStrategies,
    /// Predicates a point in each step of the paper's triangulator, for n from 128 to 4096
    DelaunaySteps,
}

fn kernel(name: &str) -> Result<Kernel, &'static str> {
    let found = Kernel::ALL.iter().find(|kernel| kernel.name() == name && kernel.is_available());
    found.copied().ok_or("this processor runs no kernel of that name")
}

fn strategy(name: &str) -> Result<Strategy, &'static str> {
    Strategy::ALL
        .iter()
        .copied()
        .find(|strategy| strategy.name() == name)
        .ok_or("there is no such strategy")
}

impl Setup {
    fn options(&self) -> Options {
        Options::default().with_strategy(self.strategy)
    }

    fn training(&self, most: usize, items: usize) -> usize {
        self.samples.map_or(self.instances(most, items), |samples| samples as usize)
    }

    fn keys(&self) -> Outcome<impl Iterator<Item = Stream<f64>>> {
        let (n, training, unseen) =
            (self.n as usize, self.training(2000, 1 << 23), self.instances(8000, 1 << 21));
        let workloads = KeyWorkload::ALL.iter().filter(|workload| self.wants(&workload.name()));
        Ok(workloads
            .map(move |workload| workload.generate(n, training, unseen, self.seed))
            .chain(self.real("sort")?))
    }

    fn points(&self) -> Outcome<impl Iterator<Item = Stream<[f64; 2]>>> {
        let (n, training, unseen) =
            (self.n as usize, self.training(300, 1 << 21), self.instances(2000, 1 << 18));
        let workloads = PointWorkload::ALL.iter().filter(|workload| self.wants(&workload.name()));
        let real = self.real("points")?.into_iter().map(|table| table.points());
        Ok(workloads
            .map(move |workload| workload.generate(n, training, unseen, self.seed))
            .chain(real))
    }

    /// `most` instances, or fewer if they would hold more than `items`.
    fn instances(&self, most: usize, items: usize) -> usize {
        (items / self.n as usize).clamp(4, most)
    }

    fn real(&self, folder: &str) -> Outcome<Vec<Stream<f64>>> {
        let mut found = self
            .data
            .as_ref()
            .map(|data| tables(&data.join(folder)))
            .transpose()?
            .unwrap_or_default();
        found.retain(|table| self.wants(&table.name) && !table.unseen().is_empty());
        Ok(found)
    }

    fn wants(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|only| only == name)
    }
}

fn heading(title: &str, columns: &[&str]) {
    println!(
        "\n{title}\n\n| workload | n | {} |\n|---|--:|{}",
        columns.join(" | "),
        "--:|".repeat(columns.len())
    );
}

fn row<T>(stream: &Stream<T>, cells: impl IntoIterator<Item = String>) {
    println!(
        "| `{}` | {} | {} |",
        stream.name,
        stream.n,
        cells.into_iter().collect::<Vec<_>>().join(" | ")
    );
}

/// Times in the order of [`Strategy::ALL`], the first with what `auto` chose.
fn strategy_cells(choice: Strategy, times: &[f64]) -> impl Iterator<Item = String> {
    let forced = times[1..].iter().map(|time| format!("{time:.2}"));
    [format!("{:.2} ({choice})", times[0])].into_iter().chain(forced)
}

fn strategy_names() -> Vec<&'static str> {
    Strategy::ALL.iter().map(|strategy| strategy.name()).collect()
}

fn main() -> ExitCode {
    let setup = Setup::parse();
    println!("Kernel: {}. Seed: {}.", setup.kernel, setup.seed);
    let outcome = setup.tables.iter().try_for_each(|table| match table {
        Table::Sort => sort::beside_peers(&setup),
        Table::Comparisons => comparisons::beside_std(&setup),
        Table::Entropy => comparisons::beside_entropy(&setup),
        Table::Training => training::costs(&setup),
        Table::Delaunay => delaunay::beside_peers(&setup),
        Table::SortStrategies => sort::strategies(&setup),
        Table::DelaunayStrategies => delaunay::strategies(&setup),
        Table::DelaunaySteps => delaunay::steps(&setup),
    });
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
