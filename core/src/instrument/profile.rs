//! Where the `tries` strategy spends its comparisons. Without the feature `instrument`, nothing
//! here has a size or does any work.

/// A step of the `tries` strategy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Stage {
    /// Descending the location and the order trie of each group. Delaunay: and putting right what
    /// they get wrong.
    Retrieve,
    /// Sort: proving or repairing each group's order.
    SortGroups,
    /// Sort: checking the retrieved locations, and putting them right.
    Locate,
    /// Sort: merging within each interval. Delaunay: merging the local meshes with the net.
    Merge,
    /// Sort: proving or repairing the joins between intervals.
    Certify,
    /// Delaunay: finding the circles of the net that hold each point.
    Conflicts,
    /// Delaunay: triangulating the points in each circle, from their split tree.
    LocalMeshes,
    /// Delaunay: splitting the net off.
    Split,
    /// Delaunay: merging with the constant points.
    Constants,
}

#[cfg(feature = "instrument")]
impl Stage {
    /// A job's stages, in the order in which they run.
    pub const fn of(job: crate::Job) -> &'static [Self] {
        match job {
            crate::Job::Sort => {
                &[Self::Retrieve, Self::SortGroups, Self::Locate, Self::Merge, Self::Certify]
            }
            crate::Job::Delaunay => &[
                Self::Retrieve,
                Self::Conflicts,
                Self::LocalMeshes,
                Self::Merge,
                Self::Split,
                Self::Constants,
            ],
        }
    }

    /// The name that the command line and the docs use.
    pub const fn name(self) -> &'static str {
        NAMES[self as usize]
    }
}

#[cfg(feature = "instrument")]
const NAMES: [&str; 9] = [
    "retrieve",
    "sort_groups",
    "locate",
    "merge",
    "certify",
    "conflicts",
    "local_meshes",
    "split",
    "constants",
];

/// How often one kind of trie served, counted once for each group of each instance.
#[cfg(feature = "instrument")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Hits {
    /// The retrieved outcome was used as it stood.
    pub hits: u64,
    /// It had to be put right.
    pub misses: u64,
}

/// The work of the `tries` strategy on all instances so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Profile {
    #[cfg(feature = "instrument")]
    comparisons: [u64; NAMES.len()],
    #[cfg(feature = "instrument")]
    tries: [Hits; 2],
}

#[cfg(feature = "instrument")]
impl Profile {
    /// The comparisons, or the predicates, of one stage.
    pub fn comparisons(&self, stage: Stage) -> u64 {
        self.comparisons[stage as usize]
    }

    /// For the location tries. Sorting uses an outcome as it stands if it is nearly right.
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
    pub(crate) fn count(&mut self, stage: Stage, comparisons: usize) {
        #[cfg(feature = "instrument")]
        {
            self.comparisons[stage as usize] += comparisons as u64;
        }
    }

    #[inline(always)]
    pub(crate) fn note(&mut self, kind: TrieKind, groups: usize, misses: usize) {
        #[cfg(feature = "instrument")]
        {
            self.tries[kind as usize].hits += (groups - misses) as u64;
            self.tries[kind as usize].misses += misses as u64;
        }
    }
}
