//! Where the `tries` strategy spends its comparisons. Without the feature `instrument`, only hits
//! are counted, and those only in a build that can train.

/// A step of the `tries` strategy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Stage {
    /// Descending the tries of each group. In the paper's triangulator, also putting right what they
    /// get wrong.
    Retrieve,
    /// Sort: proving or repairing each group's order.
    SortGroups,
    /// Sort: checking the retrieved locations, and putting them right.
    Locate,
    /// Sort: merging the groups, or their pieces within each interval. Delaunay: merging the local
    /// meshes with the net.
    Merge,
    /// Sort: proving or repairing the joins between intervals. Delaunay: proving or repairing a
    /// whole mesh, which was sewn together, or is the last answer because points are missing.
    Certify,
    /// Delaunay: finding the circles of the net that hold each point.
    Conflicts,
    /// Delaunay: triangulating the points in each circle, from their split tree.
    LocalMeshes,
    /// Delaunay: splitting the net off.
    Split,
    /// Delaunay: merging with the constant points.
    Constants,
    /// Delaunay: triangulating the space between the groups' meshes.
    Seams,
    /// Answering from scratch, after a miss or while predictions rest.
    Classic,
}

#[cfg(feature = "instrument")]
impl Stage {
    /// A job's stages, in the order in which they run.
    pub const fn of(job: crate::Job) -> &'static [Self] {
        match job {
            crate::Job::Sort => &[
                Self::Retrieve,
                Self::SortGroups,
                Self::Locate,
                Self::Merge,
                Self::Certify,
                Self::Classic,
            ],
            crate::Job::Delaunay => &[
                Self::Retrieve,
                Self::Conflicts,
                Self::LocalMeshes,
                Self::Merge,
                Self::Split,
                Self::Constants,
                Self::Seams,
                Self::Certify,
                Self::Classic,
            ],
        }
    }

    /// The name that the command line and the docs use.
    pub const fn name(self) -> &'static str {
        NAMES[self as usize]
    }
}

#[cfg(feature = "instrument")]
const NAMES: [&str; 11] = [
    "retrieve",
    "sort_groups",
    "locate",
    "merge",
    "certify",
    "conflicts",
    "local_meshes",
    "split",
    "constants",
    "seams",
    "classic",
];

/// How often one kind of trie served, counted once for each group of each instance.
#[cfg(any(feature = "instrument", feature = "alloc"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Hits {
    /// The retrieved outcome was used as it stood.
    pub hits: u64,
    /// It had to be put right.
    pub misses: u64,
}

/// The work of the `tries` strategy on all instances so far, and the look-ups of `scatter`.
///
/// While comparisons are counted, the stages of a `tries` model sum to their total. Otherwise work
/// that goes to a kernel is not booked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Profile {
    #[cfg(feature = "instrument")]
    comparisons: [u64; NAMES.len()],
    #[cfg(feature = "instrument")]
    lookups: u64,
    #[cfg(any(feature = "instrument", feature = "alloc"))]
    tries: [Hits; 2],
}

#[cfg(feature = "instrument")]
impl Profile {
    /// The comparisons, or the predicates, of one stage.
    pub fn comparisons(&self, stage: Stage) -> u64 {
        self.comparisons[stage as usize]
    }

    /// The table look-ups of a `scatter` sort: one for each key and table, and one for its bucket.
    /// They do the work of comparisons, and are not counted as such.
    ///
    /// ```
    /// use selfimp_core::compare::{Counting, Natural};
    /// use selfimp_core::{Global, Options, Strategy, sort};
    ///
    /// let options = Options::default().with_strategy(Strategy::Scatter);
    /// let model = sort::train(&[30, 10, 20], 3, &mut Natural, &options, Global)?;
    /// let mut workspace = sort::Workspace::new(&model, [0; 256])?;
    /// workspace.argsort(&model, &mut Counting::new(Natural), &[31, 9, 22])?;
    /// assert!(workspace.profile().lookups() >= 3);
    /// # Ok::<(), selfimp_core::Error>(())
    /// ```
    pub fn lookups(&self) -> u64 {
        self.lookups
    }

    /// For the location tries. Sorting uses an outcome as it stands if it is nearly right. Under
    /// the direct join a sorter locates nothing, and a triangulator's hit is a group that lay apart.
    pub fn location(&self) -> Hits {
        self.tries[TrieKind::Location as usize]
    }

    /// For the order tries.
    pub fn order(&self) -> Hits {
        self.tries[TrieKind::Order as usize]
    }
}

#[derive(Clone, Copy)]
pub(crate) enum TrieKind {
    Location,
    Order,
}

#[cfg_attr(not(feature = "instrument"), expect(unused_variables))]
impl Profile {
    #[inline(always)]
    pub(crate) fn count_lookups(&mut self, lookups: usize) {
        #[cfg(feature = "instrument")]
        {
            self.lookups += lookups as u64;
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn miss_rate(&self, kind: TrieKind) -> f64 {
        let Hits { hits, misses } = self.tries[kind as usize];
        misses as f64 / (hits + misses).max(1) as f64
    }

    #[inline(always)]
    pub(crate) fn count(&mut self, stage: Stage, comparisons: usize) {
        #[cfg(feature = "instrument")]
        {
            self.comparisons[stage as usize] += comparisons as u64;
        }
    }

    #[inline(always)]
    pub(crate) fn note(&mut self, kind: TrieKind, groups: usize, misses: usize) {
        #[cfg(any(feature = "instrument", feature = "alloc"))]
        {
            self.tries[kind as usize].hits += (groups - misses) as u64;
            self.tries[kind as usize].misses += misses as u64;
        }
    }
}
