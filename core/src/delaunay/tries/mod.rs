//! The operation phase of the paper's triangulator. `docs/paper.md` gives each departure from it.
//!
//! | step | function | result |
//! |---|---|---|
//! | 1 | [`retrieve::retrieve`] | a group's split tree, and each point's face in Del(V) |
//! | 2 | [`Conflicts::search`] | the faces whose circles hold each point |
//! | 3 | [`Conflicts::list`] | for each face, those points in preorder |
//! | 4 | [`Conflicts::prune_tree`] | each list's split tree |
//! | 5 | [`local::triangulate`] | a list's Delaunay triangulation |
//! | 6 | [`merge::take_apart`], [`merge::into_net`] | Del(V ∪ I) |
//! | 7 | [`split::split`] | Del(I), for the points that move |
//! | 8 | [`merge::with_constants`] | Del(I) |
//!
//! Steps 1 to 6 only decide where exact walks start, so nothing in a model can spoil the answer.

mod conflicts;
pub(super) mod halving;
mod local;
mod merge;
pub(super) mod meter;
mod neighbours;
pub(super) mod net;
mod pieces;
pub(super) mod retrieve;
mod split;
#[cfg(all(test, feature = "alloc"))]
mod tests;

use super::builder::{Absent, Builder, GaveUp, Stack};
use super::layout::{Extras, Layout};
use super::predict::Stored;
use super::template::{Template, TemplateSize};
use super::topology::{Face, Vertex};
use crate::arena::Arena;
use crate::compare::{Coordinate, Exact, Predicates};
use crate::kernel::Engine;
use crate::model::{Group, Tries};
use crate::profile::{Profile, Stage, TrieKind};
use crate::random::Random;
use crate::stats::Outcome;
use crate::storage::{Carver, words};
use crate::tree::SplitTree;
use conflicts::Conflicts;
use meter::Meter;
use net::{Net, NetLayout};

/// Why an instance goes to `classic`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    /// It took too much work, or the points are collinear.
    GaveUp,
    /// Its conflict sets do not fit the workspace.
    Overflow,
}

impl From<GaveUp> for Failure {
    fn from(_: GaveUp) -> Self {
        Self::GaveUp
    }
}

/// The two meshes that are the same for every instance.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Prepared {
    net: TemplateSize,
    constants: TemplateSize,
}

/// The caller's mesh, with a [`Template`] for the constant points, and the words beside it.
pub(super) struct Storage<'a> {
    pub(super) layout: Layout,
    pub(super) main: &'a mut [u64],
    pub(super) extra: &'a mut [u64],
}

/// The words that [`Storage::extra`] needs, with coordinates of the widest type.
pub(super) const fn extra_words(n: usize, net: usize) -> usize {
    let for_groups = 2 * n
        + SplitTree::words(n)
        + 4 * words::<u32>(n)
        + Conflicts::words(n, net)
        + local::words(n);
    let for_splitting = split::words(n + net);
    NetLayout { n, net }.words()
        + words::<Absent>(n)
        + if for_groups > for_splitting { for_groups } else { for_splitting }
}

impl Prepared {
    /// Triangulates the net and the constant points.
    pub(super) fn new<T: Coordinate>(
        tries: Tries<'_>,
        storage: Storage<'_>,
        random: &mut Random,
    ) -> Self {
        let (n, mut exact, mut carver) = (storage.layout.n, Exact, Carver::new(storage.extra));
        let layout = NetLayout { n, net: tries.net::<T>().len() };
        let net = Net::build(layout, carver.take(layout.words()), tries.net::<T>(), random);

        let positions: &mut [[T; 2]] = carver.take(n);
        tries
            .constant()
            .zip(tries.anchors())
            .for_each(|(point, anchor)| positions[point as usize] = anchor);
        let (mut builder, Extras { template, scratch }) =
            storage.layout.carve(storage.main, &mut exact);
        builder.points = Arena::over(positions);
        if builder.classic(tries.constant().map(Vertex), Engine::Scalar, random, scratch) == 0 {
            return Self { net, constants: TemplateSize::default() };
        }
        Self {
            net,
            constants: Template::save(
                template,
                &mut builder.mesh,
                builder.absent.items().iter().copied(),
            ),
        }
    }

    /// Moving points need a net that spans a triangle.
    pub(super) fn can_predict(&self, tries: Tries<'_>) -> bool {
        !self.net.is_empty() || tries.groups().len() == 0
    }
}

/// A Delaunay mesh in the caller's storage, which is yet to be finished.
pub(super) struct Built {
    pub(super) mesh: Stored,
    pub(super) outcome: Outcome,
}

/// One instance on its way through the steps.
pub(super) struct Run<'a, T> {
    pub(super) tries: Tries<'a>,
    pub(super) prepared: Prepared,
    pub(super) points: &'a [[T; 2]],
    pub(super) random: &'a mut Random,
    pub(super) profile: &'a mut Profile,
}

impl<T: Coordinate> Run<'_, T> {
    pub(super) fn triangulate<P: Predicates>(
        mut self,
        predicates: &mut P,
        storage: Storage<'_>,
    ) -> Result<Built, Failure> {
        let mut meter = Meter::new(predicates, self.points.len());
        let built = self.steps(&mut meter, storage);
        meter.book(self.profile, Stage::Retrieve);
        built
    }

    fn steps<P: Predicates>(
        &mut self,
        meter: &mut Meter<'_, P>,
        storage: Storage<'_>,
    ) -> Result<Built, Failure> {
        let (n, mut carver) = (self.points.len(), Carver::new(storage.extra));
        let layout = NetLayout { n, net: self.tries.net::<T>().len() };
        let (net_storage, mut queue) = (carver.take(layout.words()), Stack::over(carver.take(n)));
        let (scratch, mut all_hit, mut duplicates) = (carver.rest(), true, 0);
        if self.tries.groups().len() > 0 {
            let mut net =
                Net::with_instance(layout, net_storage, self.prepared.net, self.points, meter);
            let mut carver = Carver::new(scratch);
            let mut conflicts = Conflicts::carve(&mut carver, n, layout.net);
            let for_group = carver.rest();
            for group in self.tries.groups() {
                all_hit &=
                    self.queue_group(group, &mut net, &mut conflicts, &mut queue, for_group)?;
            }

            net.builder.predicates.book(self.profile, Stage::Merge);
            let mut carver = Carver::new(scratch);
            let owners = carver.take(n + layout.net);
            merge::into_net(&mut net.builder, &mut queue, owners)?;
            duplicates = queue.len;

            net.builder.predicates.book(self.profile, Stage::Split);
            split::split(&mut net.builder, owners, self.random, carver, &mut queue)?;
        }
        let (mut builder, extras) = storage.layout.carve(storage.main, meter);
        builder.points = Arena::over(self.points);
        builder.allow(builder.predicates.left());
        builder.suspects.clear();
        builder.predicates.book(self.profile, Stage::Split);
        let is_meshed = split::replay(&mut builder, &queue.items()[duplicates..])?;

        builder.predicates.book(self.profile, Stage::Constants);
        let moving = merge::Moving { queue, duplicates, is_meshed };
        let outcome = merge::with_constants(
            &mut builder,
            extras,
            self.tries,
            self.prepared.constants,
            moving,
            self.random,
        )?;
        let outcome = if all_hit { outcome } else { Outcome::Repaired };
        Ok(Built { mesh: Stored::of(&builder), outcome })
    }

    /// Steps 1 to 5, and the first half of 6: adds a group's points to `queue`, each with the
    /// vertex to start from. Returns whether both tries had the group's outcome.
    fn queue_group<P: Predicates>(
        &mut self,
        group: Group<'_>,
        net: &mut Net<'_, '_, T, Meter<'_, P>>,
        conflicts: &mut Conflicts<'_>,
        queue: &mut Stack<'_, Absent>,
        scratch: &mut [u64],
    ) -> Result<bool, Failure> {
        let (members, mut carver) = (group.members.len(), Carver::new(scratch));
        let (points, homes): (&mut [[T; 2]], &mut [Face]) =
            (carver.take(members), carver.take(members));
        let mut tree = SplitTree::carve(&mut carver, members);
        points
            .iter_mut()
            .zip(group.members())
            .for_each(|(point, member)| *point = self.points[member as usize]);
        let (queued, outline): (&mut [u8], [&mut [u32]; 2]) =
            (carver.take(members), [carver.take(members), carver.take(members)]);
        let ([outline_leaves, outline_gaps], scratch) = (outline, carver.rest());

        net.builder.predicates.book(self.profile, Stage::Retrieve);
        let hits = retrieve::retrieve(group, points, net, &mut tree, homes)?;
        self.profile.note(TrieKind::Order, 1, usize::from(!hits.order));
        self.profile.note(TrieKind::Location, 1, usize::from(!hits.location));
        let vertex = |leaf: u32| Vertex(group.member(tree.leaves()[leaf as usize] as usize));

        net.builder.predicates.book(self.profile, Stage::Conflicts);
        conflicts
            .search(&mut net.builder, (0..members as u32).map(vertex).zip(homes.iter().copied()))?;
        conflicts.list();
        conflicts.prune_tree(tree.gaps);

        // A point has to be merged only once, so a list that holds no new point is passed over.
        queued.fill(0);
        for leaf in 0..members {
            let Some(list) = (queued[leaf] == 0).then(|| conflicts.longest_with(leaf)).flatten()
            else {
                continue;
            };
            let outline = pieces::outline(list, outline_leaves, outline_gaps);
            let pieces = pieces::pieces(list)
                .map(|piece| (list.slice(piece.clone()), Some(list.leaves[piece.start])));
            for (list, anchor) in [(outline, None)].into_iter().chain(pieces) {
                let Builder { mesh, predicates: meter, .. } = &mut net.builder;
                meter.book(self.profile, Stage::LocalMeshes);
                let mut local =
                    local::triangulate(list.subset(points, &tree), meter, self.random, scratch)?;

                local.builder.predicates.book(self.profile, Stage::Merge);
                let first = queue.len;
                merge::take_apart(&mut local, self.random, |point| {
                    let [leaf, near] =
                        [point.vertex, point.near].map(|local| list.leaves[local.0 as usize]);
                    let corners = mesh.corners[homes[leaf as usize]];
                    let near = if near == leaf { anchor } else { Some(near) }
                        .map_or(corners[0].min(corners[1]), vertex);
                    if core::mem::replace(&mut queued[leaf as usize], 1) == 0 {
                        queue.push(Absent { vertex: vertex(leaf), near });
                    }
                })?;
                queue.items()[first..].reverse();
            }
        }
        Ok(hits.order && hits.location)
    }
}
