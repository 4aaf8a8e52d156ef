//! Where a run's model comes from: a file, or the rows so far.

use selfimp::{Error, Model, Objective, Options};

/// The most values to keep for training.
const MOST_VALUES: usize = 1 << 21;

/// It trains when it has seen this many rows.
const MILESTONES: [usize; 4] = [1, 8, 64, 512];

pub enum Learner<T> {
    Given(Model),
    Collecting { samples: Vec<T>, rows: usize, options: Options },
    Done,
}

impl<T: Copy> Learner<T> {
    pub fn new(model: Option<Model>, counting: bool) -> Self {
        let options = Options::default().minimizing(if counting {
            Objective::Comparisons
        } else {
            Objective::Time
        });
        model.map_or(Self::Collecting { samples: Vec::new(), rows: 0, options }, Self::Given)
    }

    /// The model to use from `row` on, if it is a new one. The first row always gets one.
    ///
    /// After the first, only earlier rows are learned from, so no count flatters the model.
    pub fn next_model(
        &mut self,
        row: &[T],
        train: impl FnOnce(&[T], &Options) -> Result<Model, Error>,
    ) -> Result<Option<Model>, Error> {
        let (model, done) = match self {
            Self::Given(model) => (Some(model.clone()), true),
            Self::Done => (None, true),
            Self::Collecting { samples, rows, options } => {
                let full =
                    samples.len() >= MOST_VALUES || *rows == MILESTONES[MILESTONES.len() - 1];
                let model = match *rows {
                    0 => Some(train(
                        row,
                        &options.clone().with_strategy(selfimp::Strategy::Classic),
                    )?),
                    _ if full || MILESTONES.contains(rows) => Some(train(samples, options)?),
                    _ => None,
                };
                samples.extend_from_slice(row);
                *rows += 1;
                (model, full)
            }
        };
        if done {
            *self = Self::Done;
        }
        Ok(model)
    }
}
