//! Finds the test that best parts the samples at a node of a fitted trie.
//!
//! Candidates are pairs of members that change places, by a wide margin, between two of the samples.
//! Each is scored by how much of the samples' spread it explains, measured on a few members.

use core::array::from_fn;
use core::ops::Range;

use crate::Error;
use crate::base::random::Random;
use crate::memory::heap::{self, Alloc, Vec};

/// The members on which spread is measured.
const PROBES: usize = 32;

/// The most samples that a node is judged on.
const JUDGED: usize = 256;

const CANDIDATES: usize = 24;

/// The neighbouring members among which a candidate is sought.
const WINDOW: usize = 256;

/// The fewest samples in a leaf. One alone would show no spread.
const FEWEST: usize = 2;

/// A probe counts for at most this many times its sample's mean deviation. More is a wild item.
const WILD: f32 = 4.0;

/// Numbers for each sample and member, row after row. Members stand group after group.
#[derive(Clone, Copy)]
pub(crate) struct Features<'a> {
    /// A test asks whether one member's is less than another's.
    pub(crate) tested: &'a [f32],
    /// What a leaf is to predict, in a unit at which an error of 1 costs about one step.
    pub(crate) predicted: &'a [f32],
    pub(crate) n: usize,
}

/// One group's share of the [`Features`].
#[derive(Clone, Copy)]
pub(super) struct Columns<'a> {
    pub(super) features: Features<'a>,
    pub(super) first: usize,
    pub(super) members: usize,
}

impl<'a> Columns<'a> {
    fn of(self, sample: u16) -> Range<usize> {
        let start = usize::from(sample) * self.features.n + self.first;
        start..start + self.members
    }

    fn tested(self, sample: u16) -> &'a [f32] {
        &self.features.tested[self.of(sample)]
    }

    pub(super) fn passes(self, sample: u16, Question(pairs): Question) -> bool {
        let row = self.tested(sample);
        pairs.iter().filter(|&&[a, b]| row[a as usize] < row[b as usize]).count() >= 2
    }
}

/// Three pairs of members, of which the majority decides. They may be the same.
#[derive(Clone, Copy)]
pub(super) struct Question(pub(super) [[u32; 2]; 3]);

#[derive(Clone, Copy)]
pub(super) struct Proposal {
    pub(super) question: Question,
    /// The steps that it is expected to save each member.
    pub(super) saving: f32,
}

/// A judged sample.
#[derive(Clone, Copy)]
struct Deviation {
    sample: u16,
    /// From the mean, for each probe.
    values: [f32; PROBES],
    squares: f32,
}

/// The sums over some judged samples.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: usize,
    sums: [f32; PROBES],
    squares: f32,
}

impl Moments {
    fn add(&mut self, deviation: &Deviation) {
        self.sums.iter_mut().zip(&deviation.values).for_each(|(sum, value)| *sum += value);
        (self.count, self.squares) = (self.count + 1, self.squares + deviation.squares);
    }

    /// How far a new sample would lie from the mean of these, as a root mean square.
    fn spread(&self) -> f32 {
        let count = self.count as f32;
        let around_mean = (self.squares - sum(self.sums.map(|sum| sum * sum)) / count).max(0.0);
        libm::sqrtf(around_mean / PROBES as f32 / (count - 1.0) * (1.0 + 1.0 / count))
    }

    /// The steps that repairing such errors takes, for one member of each sample.
    fn steps(&self) -> f32 {
        self.count as f32 * libm::log2f(1.0 + self.spread())
    }
}

/// In four running sums, which a compiler may keep in one register.
fn sum(values: [f32; PROBES]) -> f32 {
    let fours = values.as_chunks::<4>().0.iter();
    fours.fold([0.0; 4], |sums, four| from_fn(|at| sums[at] + four[at])).iter().sum()
}

/// Which of the judged samples pass a test.
type Answers = [u64; JUDGED / 64];

#[derive(Clone, Copy)]
struct Candidate {
    pair: [u32; 2],
    answers: Answers,
    steps: f32,
}

pub(super) struct Questioner<'h> {
    judged: Vec<'h, Deviation>,
    candidates: heapless::Vec<Candidate, CANDIDATES>,
    random: Random,
}

impl<'h> Questioner<'h> {
    pub(super) fn new(samples: usize, seed: u64, alloc: Alloc<'h>) -> Result<Self, Error> {
        let mut judged = Vec::new_in(alloc);
        heap::reserve(&mut judged, samples.min(JUDGED))?;
        Ok(Self { judged, candidates: heapless::Vec::new(), random: Random::seeded(seed) })
    }

    /// `None` if the samples spread less than `least_spread`, or no test parts them.
    pub(super) fn propose(
        &mut self,
        columns: Columns<'_>,
        samples: &[u16],
        least_spread: f32,
        votes: bool,
    ) -> Option<Proposal> {
        if samples.len() < 2 * FEWEST || columns.members < 2 {
            return None;
        }
        let all = self.measure(columns, samples);
        if all.spread() <= least_spread {
            return None;
        }
        self.candidates.clear();
        for round in 0..CANDIDATES {
            let Some(pair) = self.draw(columns, round) else { continue };
            let answers = self.answers(columns, Question([pair; 3]));
            if let Some(steps) = self.steps_after(answers) {
                _ = self.candidates.push(Candidate { pair, answers, steps });
            }
        }
        let best = *self.candidates.iter().min_by(|a, b| a.steps.total_cmp(&b.steps))?;
        let mut question = Question([best.pair; 3]);
        for vote in (1..3).filter(|_| votes) {
            question.0[vote] = self.seconder(best.answers, question).unwrap_or(best.pair);
        }
        let steps = self.steps_after(self.answers(columns, question))?;
        Some(Proposal { question, saving: (all.steps() - steps) / all.count as f32 })
    }

    /// Picks the samples to judge, and works out how they deviate.
    fn measure(&mut self, columns: Columns<'_>, samples: &[u16]) -> Moments {
        let (count, mut raw, mut all) =
            (samples.len().min(JUDGED), Moments::default(), Moments::default());
        self.judged.clear();
        for sample in (0..count).map(|at| samples[at * samples.len() / count]) {
            let row = &columns.features.predicted[columns.of(sample)];
            let values = from_fn(|probe| row[(2 * probe + 1) * row.len() / (2 * PROBES)]);
            let deviation = Deviation { sample, values, squares: 0.0 };
            raw.add(&deviation);
            self.judged.push(deviation);
        }
        let means = raw.sums.map(|sum| sum / count as f32);
        for deviation in &mut self.judged {
            let mut values: [f32; PROBES] = from_fn(|at| deviation.values[at] - means[at]);
            // The first limits are still swollen by the wild item itself. It also shifts the ranks of
            // all others alike, which changes no order.
            for _ in 0..3 {
                let limit = WILD * sum(values.map(f32::abs)) / PROBES as f32;
                values = values.map(|value| value.min(limit).max(-limit));
                let shift = sum(values) / PROBES as f32;
                values = values.map(|value| value - shift);
            }
            (deviation.values, deviation.squares) =
                (values, sum(values.map(|value| value * value)));
            all.add(deviation);
        }
        all
    }

    /// A pair that changes places between two samples, neither of them wildly. Some rounds favour a
    /// sample that deviates much, so that a rare mode is found.
    fn draw(&mut self, columns: Columns<'_>, round: usize) -> Option<[u32; 2]> {
        let Self { judged, random, .. } = self;
        let drawn = (0..[1, 1, 4, 64][round % 4]).map(|_| &judged[random.below(judged.len())]);
        let from = drawn.max_by(|a, b| a.squares.total_cmp(&b.squares))?.sample;
        let to = judged[random.below(judged.len())].sample;
        let len = columns.members.min(WINDOW);
        let start = random.below(columns.members - len + 1);
        let [from, to] = [from, to].map(|sample| &columns.tested(sample)[start..][..len]);
        let rise = |member: usize| to[member] - from[member];
        let limit = [(); 2].iter().fold(f32::INFINITY, |limit, ()| {
            let sampled = from_fn(|probe| rise(probe * len / PROBES).abs().min(limit));
            WILD * (1.0 + sum(sampled) / PROBES as f32)
        });
        let drawn = (0..len.min(WINDOW / 8)).map(|_| random.below(len));
        let a = drawn.filter(|&a| rise(a) <= limit).max_by(|&a, &b| rise(a).total_cmp(&rise(b)))?;
        let (mut widest, mut partner) = (0.0, None);
        for (b, (&before, &after)) in from.iter().zip(to).enumerate() {
            let margin = (before - from[a]).min(to[a] - after);
            if margin > widest && before - after <= limit {
                (widest, partner) = (margin, Some(b));
            }
        }
        Some([a, partner?].map(|member| (start + member) as u32))
    }

    fn answers(&self, columns: Columns<'_>, question: Question) -> Answers {
        let mut answers = Answers::default();
        for (at, judged) in self.judged.iter().enumerate() {
            answers[at / 64] |= u64::from(columns.passes(judged.sample, question)) << (at % 64);
        }
        answers
    }

    /// `None` if a side would have too few samples.
    fn steps_after(&self, answers: Answers) -> Option<f32> {
        let mut sides = [Moments::default(); 2];
        for (at, deviation) in self.judged.iter().enumerate() {
            sides[(answers[at / 64] >> (at % 64) & 1) as usize].add(deviation);
        }
        sides.iter().all(|side| side.count >= FEWEST).then(|| sides[0].steps() + sides[1].steps())
    }

    /// The pair of other members that most often gives these answers, if it does four times in five.
    fn seconder(&self, answers: Answers, question: Question) -> Option<[u32; 2]> {
        let is_new = |member: &u32| !question.0.as_flattened().contains(member);
        let others = self.candidates.iter().filter(|other| other.pair.iter().all(is_new));
        let both_ways = others.flat_map(|&Candidate { pair: [a, b], answers: own, .. }| {
            let apart = own.iter().zip(answers).map(|(own, theirs)| (own ^ theirs).count_ones());
            let apart = apart.sum::<u32>() as usize;
            [(apart, [a, b]), (self.judged.len() - apart, [b, a])]
        });
        both_ways.min().filter(|&(apart, _)| 5 * apart <= self.judged.len()).map(|(_, pair)| pair)
    }
}
