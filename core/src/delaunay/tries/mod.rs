//! The operation phase of the paper's triangulator. `docs/paper.md` gives each departure from it.
//!
//! | step | function | result |
//! |---|---|---|
//! | 1 | [`retrieve::retrieve`] | a group's split tree, and each point's face in Del(V) |
//! | 2 | [`Conflicts::search`] | the faces whose circles hold each point |
//! | 3 | [`Conflicts::list`] | for each face, those points in preorder |
//! | 4 | [`Conflicts::prune_tree`] | each list's split tree |
//! | 5 | [`local::LocalMesh`] | a list's Delaunay triangulation |
//! | 6 | [`merge::take_apart`], [`merge::into_net`] | Del(V ∪ I) |
//! | 7 | [`Splitter::split`] | Del(I), for the points that move |
//! | 8 | [`merge::with_constants`] | Del(I) |
//!
//! Steps 1 to 6 only decide where exact walks start, so nothing in a model can spoil the answer.

mod conflicts;
pub(super) mod halving;
mod local;
mod merge;
mod meter;
mod neighbours;
pub(super) mod net;
mod pieces;
pub(super) mod retrieve;
mod split;
#[cfg(all(test, feature = "alloc"))]
mod tests;

use super::builder::{Absent, Builder};
use super::layout::Extras;
use super::template::TemplateSize;
use super::topology::{Face, Vertex};
use super::work::GaveUp;
use crate::base::random::Random;
use crate::compare::Coordinate;
use crate::cost::delaunay::TRIES_ALLOWANCE_A_POINT;
use crate::instrument::profile::{Profile, Stage, TrieKind};
use crate::instrument::stats::Outcome;
use crate::memory::arena::{Arena, Id};
use crate::memory::carve::{Carve, Carver, measure};
use crate::memory::stack::Stack;
use crate::model::{Group, Tries};
use crate::tree::{LeafId, Member, SplitTree};
use conflicts::{Conflicts, Failure};
use local::LocalBuffers;
use meter::Meter;
use net::{Net, NetBuffers};
use split::Splitter;

/// The buffers that last through an instance. Steps 1 to 5 and step 7 take turns in the rest.
struct Buffers<'a, T> {
    net: NetBuffers<'a, T>,
    queue: Stack<'a, Absent>,
}

impl<'a, T: Coordinate> Buffers<'a, T> {
    fn carve(carver: &mut impl Carve<'a>, n: usize, net: usize) -> Self {
        Self { net: NetBuffers::carve(carver, n, net), queue: Stack::over(carver.take(n)) }
    }
}

/// One group's points, on their way through steps 1 to 5.
struct GroupBuffers<'a, T> {
    points: Arena<Member, &'a mut [[T; 2]]>,
    tree: SplitTree<'a>,
    /// The face of the net that each leaf lies in.
    homes: Arena<LeafId, &'a mut [Face]>,
    /// Whether each leaf has been queued for merging.
    queued: Arena<LeafId, &'a mut [u8]>,
    outline: pieces::Outline<'a>,
}

impl<'a, T: Coordinate> GroupBuffers<'a, T> {
    fn carve(carver: &mut impl Carve<'a>, members: usize) -> Self {
        Self {
            points: Arena::over(carver.take(members)),
            tree: SplitTree::carve(carver, members),
            homes: Arena::over(carver.take(members)),
            queued: Arena::over(carver.take(members)),
            outline: pieces::Outline::carve(carver, members),
        }
    }
}

/// The words that `tries` needs beside the mesh, with coordinates of the widest type.
pub(super) fn words(n: usize, net: usize) -> usize {
    let for_groups = measure(|ruler| {
        Conflicts::carve(ruler, n, net);
        GroupBuffers::<f64>::carve(ruler, n);
        LocalBuffers::<f64>::carve(ruler, n)
    });
    let for_splitting = measure(|ruler| Splitter::carve(ruler, n + net));
    measure(|ruler| Buffers::<f64>::carve(ruler, n, net)) + for_groups.max(for_splitting)
}

/// Del(V), which is the same for every instance.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Prepared {
    net: TemplateSize,
    has_groups: bool,
}

impl Prepared {
    pub(super) fn new<T: Coordinate>(
        tries: Tries<'_>,
        n: usize,
        storage: &mut [u64],
        random: &mut Random,
    ) -> Self {
        let buffers = Buffers::carve(&mut Carver::new(storage), n, tries.net::<T>().len());
        Self {
            net: buffers.net.build(tries.net::<T>(), random),
            has_groups: tries.groups().len() > 0,
        }
    }

    /// Moving points need a net that spans a triangle.
    #[inline(always)]
    pub(super) fn can_predict(&self) -> bool {
        !self.net.is_empty() || !self.has_groups
    }
}

/// One instance on its way through the steps.
pub(super) struct Run<'a> {
    pub(super) tries: Tries<'a>,
    pub(super) prepared: Prepared,
    /// The mesh of the constant points, which is the workspace's template.
    pub(super) constants: TemplateSize,
    pub(super) random: &'a mut Random,
}

/// What steps 1 to 7 found.
struct Split {
    /// Whether every trie had its group's outcome.
    all_hit: bool,
    /// They come first in the queue.
    duplicates: usize,
}

impl Run<'_> {
    /// Unless it misses or overflows, this leaves the Delaunay mesh in `builder`.
    #[inline(never)]
    pub(super) fn predict<T: Coordinate>(
        mut self,
        builder: &mut Builder<'_, '_, T>,
        extras: &mut Extras<'_>,
        storage: &mut [u64],
        profile: &mut Profile,
    ) -> Outcome {
        let mut meter = Meter::new(profile);
        builder
            .work
            .allow(TRIES_ALLOWANCE_A_POINT.saturating_mul(builder.points.items().len() + 8));
        let outcome = self.steps(builder, extras, storage, &mut meter);
        meter.start(Stage::Retrieve, &builder.work);
        match outcome {
            Ok(outcome) => outcome,
            Err(Failure::GaveUp) => Outcome::Missed,
            Err(Failure::Overflow) => Outcome::Overflowed,
        }
    }

    fn steps<T: Coordinate>(
        &mut self,
        builder: &mut Builder<'_, '_, T>,
        extras: &mut Extras<'_>,
        storage: &mut [u64],
        meter: &mut Meter<'_>,
    ) -> Result<Outcome, Failure> {
        let (points, mut carver) = (builder.points.into_inner(), Carver::new(storage));
        let Buffers { net, mut queue } =
            Buffers::carve(&mut carver, points.len(), self.tries.net::<T>().len());
        let mut split = Split { all_hit: true, duplicates: 0 };
        if self.prepared.has_groups {
            let mut net = net.with_instance(self.prepared.net, points);
            net.builder.work = builder.work;
            let result = self.through_net(&mut net, &mut queue, carver.rest(), meter);
            builder.work = net.builder.work;
            split = result?;
        }
        let Split { all_hit, duplicates } = split;
        builder.suspects.clear();
        meter.start(Stage::Split, &builder.work);
        let is_meshed = split::replay(builder, &queue.items()[duplicates..])?;

        meter.start(Stage::Constants, &builder.work);
        let moving = merge::Moving { queue, duplicates, is_meshed };
        let outcome = merge::with_constants(
            builder,
            extras,
            self.tries,
            self.constants,
            moving,
            self.random,
        )?;
        Ok(if all_hit { outcome } else { Outcome::Repaired })
    }

    /// Steps 1 to 7: leaves the moving points in `queue`, each with its nearest later neighbour.
    fn through_net<T: Coordinate>(
        &mut self,
        net: &mut Net<'_, T>,
        queue: &mut Stack<'_, Absent>,
        storage: &mut [u64],
        meter: &mut Meter<'_>,
    ) -> Result<Split, Failure> {
        let (n, vertices) = (queue.slots.len(), net.builder.points.items().len());
        let mut carver = Carver::new(storage);
        let (mut conflicts, for_group) =
            (Conflicts::carve(&mut carver, n, vertices - n), carver.rest());
        let mut all_hit = true;
        for group in self.tries.groups() {
            all_hit &= self.queue_group(group, net, &mut conflicts, queue, for_group, meter)?;
        }

        meter.start(Stage::Merge, &net.builder.work);
        let mut splitter = Splitter::carve(&mut Carver::new(storage), vertices);
        merge::into_net(&mut net.builder, queue, &mut splitter.owners)?;
        let duplicates = queue.len;

        meter.start(Stage::Split, &net.builder.work);
        splitter.split(&mut net.builder, self.random, queue)?;
        Ok(Split { all_hit, duplicates })
    }

    /// Steps 1 to 5, and the first half of 6: adds a group's points to `queue`, each with the
    /// vertex to start from. Returns whether both tries had the group's outcome.
    fn queue_group<T: Coordinate>(
        &mut self,
        group: Group<'_>,
        net: &mut Net<'_, T>,
        conflicts: &mut Conflicts<'_>,
        queue: &mut Stack<'_, Absent>,
        storage: &mut [u64],
        meter: &mut Meter<'_>,
    ) -> Result<bool, Failure> {
        let (leaves, mut carver) =
            ((0..group.members.len()).map(LeafId::new), Carver::new(storage));
        let GroupBuffers { mut points, mut tree, mut homes, mut queued, mut outline } =
            GroupBuffers::carve(&mut carver, leaves.len());
        for (point, member) in points.items_mut().iter_mut().zip(group.members()) {
            *point = net.builder.points[Vertex(member)];
        }
        let (points, for_list) = (Arena::over(points.items()), carver.rest());

        meter.start(Stage::Retrieve, &net.builder.work);
        let hits = retrieve::retrieve(group, points, net, &mut tree, homes.items_mut())?;
        meter.profile.note(TrieKind::Order, 1, usize::from(!hits.order));
        meter.profile.note(TrieKind::Location, 1, usize::from(!hits.location));
        let vertex = |leaf: LeafId| Vertex(group.member(tree.leaves()[leaf].index()));

        meter.start(Stage::Conflicts, &net.builder.work);
        conflicts
            .search(&mut net.builder, leaves.clone().map(|leaf| (vertex(leaf), homes[leaf])))?;
        conflicts.list();
        conflicts.prune_tree(tree.gaps());

        // A point has to be merged only once, so a list that holds no new point is passed over.
        queued.items_mut().fill(0);
        for leaf in leaves {
            let Some(list) = (queued[leaf] == 0).then(|| conflicts.longest_with(leaf)).flatten()
            else {
                continue;
            };
            let pieces = pieces::pieces(list)
                .map(|piece| (list.slice(piece.clone()), Some(list.leaves[piece.start])));
            for (list, anchor) in [(outline.of(list), None)].into_iter().chain(pieces) {
                let (Builder { mesh, work, .. }, first) = (&mut net.builder, queue.len);
                let record = |point: Absent| {
                    let [leaf, near] =
                        [point.vertex, point.near].map(|local| list.leaves[local.index()]);
                    let corners = mesh.corners[homes[leaf]];
                    let near = if near == leaf { anchor } else { Some(near) }
                        .map_or(corners[0].min(corners[1]), vertex);
                    if core::mem::replace(&mut queued[leaf], 1) == 0 {
                        queue.push(Absent { vertex: vertex(leaf), near });
                    }
                };
                meter.start(Stage::LocalMeshes, work);
                let buffers = LocalBuffers::carve(&mut Carver::new(for_list), list.leaves.len());
                let mut local = buffers.order(list, points, &tree, work, self.random)?;
                let merged: Result<(), GaveUp> = local.triangulate().and_then(|()| {
                    meter.start(Stage::Merge, &local.builder.work);
                    merge::take_apart(&mut local, self.random, record)
                });
                *work = local.builder.work;
                merged?;
                queue.items()[first..].reverse();
            }
        }
        Ok(hits.order && hits.location)
    }
}
