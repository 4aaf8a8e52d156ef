//! The sections that follow the header, and the directory that finds them.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::header::Stored;
use crate::Error;

/// A little-endian `u32` at any address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Word([u8; 4]);

impl Word {
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) const fn new(value: u32) -> Self {
        Self(value.to_le_bytes())
    }

    #[inline(always)]
    pub(crate) const fn get(self) -> u32 {
        u32::from_le_bytes(self.0)
    }

    #[inline(always)]
    pub(crate) const fn index(self) -> usize {
        self.get() as usize
    }
}

/// A distribution function on `u32`, by its values at the ends of 256 equal cells.
pub(crate) type Cdf = [Word; 257];

/// The kinds of section. Each value is the tag in the directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Section {
    /// Sort, `template`: the usual order, a permutation.
    Order = 0,
    /// Sort, `follow`: the last sample's order, a permutation.
    LatestOrder = 1,
    /// Sort, `scatter`: the least and the greatest key code, each an `i64`.
    KeyRange = 2,
    /// Sort, `scatter`: [`Cdf`]s to apply one after the other.
    Quantiles = 3,
    /// Delaunay, `template`: each point's usual position, in the model's coordinate type.
    Positions = 4,
    /// Delaunay, `template`: the points that the mesh leaves out, ascending, each with a hint.
    Loose = 5,
    /// Delaunay, `scatter`: every point in the order of insertion, each with a hint.
    Insertions = 6,
    /// `tries`: every item, group after group, and then the constant points.
    Members = 7,
    /// `tries`: each group's size, and the leaves of its two tries.
    Groups = 8,
    /// `tries`: each group's trie for the paper's b or B.
    LocationTries = 9,
    /// `tries`: each group's trie for the paper's π or Π.
    OrderTries = 10,
    /// `tries`: entropies and miss rates.
    Estimates = 11,
    /// Sort, `tries`: the V-list.
    Pivots = 12,
    /// Delaunay, `tries`: the points of the net V.
    Net = 13,
    /// Delaunay, `tries`: the constant points' positions.
    Anchors = 14,
}

impl Section {
    pub(super) const COUNT: usize = Self::NAMES.len();

    const NAMES: &[&str] = &[
        "order",
        "latest_order",
        "key_range",
        "quantiles",
        "positions",
        "loose",
        "insertions",
        "members",
        "groups",
        "location_tries",
        "order_tries",
        "estimates",
        "pivots",
        "net",
        "anchors",
    ];
}

/// The size of one of a model's structures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SectionSize {
    /// Its name in the specification of the format.
    pub name: &'static str,
    /// Its bytes.
    pub bytes: usize,
}

/// A directory entry: a tag and a size in bytes.
pub(super) type Entry = [Word; 2];

/// Where each section lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Directory {
    /// Section `s` is the bytes `bounds[s]..bounds[s + 1]`.
    bounds: [u32; Section::COUNT + 1],
}

impl Directory {
    pub(super) fn read(bytes: &[u8]) -> Result<Self, Error> {
        let malformed = |cause, offset| Err(Error::Malformed { cause, offset });
        let count = Stored::at_start_of(bytes)?.sections.index();
        let first = size_of::<Stored>() + count.min(Section::COUNT) * size_of::<Entry>();
        if count > Section::COUNT || first > bytes.len() {
            return malformed("too many sections", size_of::<Stored>() - size_of::<Word>());
        }
        let entries: &[Entry] = bytemuck::cast_slice(&bytes[size_of::<Stored>()..first]);
        let mut bounds = [first as u32; Section::COUNT + 1];
        let (mut next_tag, mut end) = (0, first);
        for (at, [tag, size]) in entries.iter().enumerate() {
            let offset = size_of::<Stored>() + at * size_of::<Entry>();
            if !(next_tag..Section::COUNT).contains(&tag.index()) {
                return malformed("an unknown or misplaced section", offset);
            }
            if size.index() > bytes.len() - end {
                return malformed("a section that ends outside the model", offset);
            }
            next_tag = tag.index() + 1;
            end += size.index();
            bounds[next_tag..].fill(end as u32);
        }
        if end != bytes.len() {
            return malformed("data outside all sections", end);
        }
        Ok(Self { bounds })
    }

    pub(super) fn sizes(&self) -> impl Iterator<Item = SectionSize> {
        let sizes = self.bounds.windows(2).map(|bounds| (bounds[1] - bounds[0]) as usize);
        Section::NAMES
            .iter()
            .zip(sizes)
            .map(|(&name, bytes)| SectionSize { name, bytes })
            .filter(|size| size.bytes > 0)
    }

    #[inline(always)]
    pub(super) fn range(&self, section: Section) -> Range<usize> {
        self.bounds[section as usize] as usize..self.bounds[section as usize + 1] as usize
    }
}
