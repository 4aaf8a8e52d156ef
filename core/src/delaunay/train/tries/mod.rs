//! The training phase of the paper's triangulator: the partition, the net V, and two tries for
//! each group.

mod alphabets;
mod groups;
mod net;
mod rank;
mod screen;

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use crate::arena::{Arena, Id};
use crate::compare::{Coordinate, Exact, Predicates};
use crate::delaunay::topology::Face;
use crate::delaunay::tries::halving;
use crate::delaunay::tries::net::{Net, NetLayout};
use crate::model::{Observed, Section, TrieTables, Writer};
use crate::order::merge;
use crate::random::Random;
use crate::samples::Split;
use crate::storage::Carver;
use crate::tree::{SplitTree, Strings, predecessors};
use crate::{Error, Job, Options, heap};
use alphabets::{Faces, OrdersAndCuts};
pub(super) use groups::is_constant;

pub(super) struct LearnedTries<T, A: Allocator> {
    tables: TrieTables<A>,
    /// Little-endian.
    net: Vec<[T; 2], A>,
    anchors: Vec<[T; 2], A>,
}

impl<T: Coordinate, A: Allocator + Clone> LearnedTries<T, A> {
    /// Groups are found from all samples, and outcomes from those that `split` does not hold out.
    pub(super) fn learn(
        split: &Split<'_, [T; 2]>,
        options: &Options,
        alloc: A,
    ) -> Result<Self, Error> {
        let (n, mut random) = (split.all.n(), Random::seeded(options.seed));
        let groups = groups::find(split.all, options.degree, alloc.clone())?;
        let (moving, constant) = groups.members.split_at(groups.iter().map(<[u32]>::len).sum());
        let affordable = Writer::limit(options.budget) / 4 / size_of::<[T; 2]>();
        let points = net::choose(
            split.learn,
            if moving.is_empty() { 0 } else { affordable },
            &mut random,
            alloc.clone(),
        )?;

        let (layout, mut exact) = (NetLayout { n, net: points.len() }, Exact);
        let mut storage = heap::filled(0, layout.words(), alloc.clone())?;
        let size = Net::build(layout, &mut storage, points.iter().copied(), &mut random);
        let mut net = Net::with_instance(layout, &mut storage, size, split.all.last(), &mut exact);
        let mut labels = Arena::over(heap::filled(0, net.faces.len(), alloc.clone())?);
        net.faces.iter().zip(0..).for_each(|(&face, label)| labels[face] = label);
        let mut faces = Faces::new(&net, alloc.clone())?;

        let learn = split.learn.spread(Observed::<A>::most_samples(&groups));
        let (instances, largest) = (learn.len() + split.trial.count(), groups.largest());
        let mut observed = Observed::new(Job::Delaunay, &groups, learn.len())?;
        let mut strings = heap::filled(0, 4 * instances * largest, alloc.clone())?;
        let mut scratch = heap::filled(0, 2 * largest + SplitTree::words(largest), alloc.clone())?;
        for members in groups.iter() {
            let (len, mut carver, mut face) =
                (members.len(), Carver::new(&mut scratch), Face::new(0));
            let (group, mut tree): (&mut [[T; 2]], _) =
                (carver.take(len), SplitTree::carve(&mut carver, len));
            let (places, orders) = strings[..4 * instances * len].split_at_mut(instances * len);
            let each = places.chunks_mut(len).zip(orders.chunks_mut(3 * len));
            for (points, (places, orders)) in learn.clone().chain(split.trial.iter()).zip(each) {
                group
                    .iter_mut()
                    .zip(members)
                    .for_each(|(point, &member)| *point = points[member as usize]);
                write_orders_and_cuts(group, &mut tree, orders);
                for &member in tree.leaves().iter().filter(|_| !size.is_empty()) {
                    face = net.builder.face_of(group[member as usize], face);
                    places[member as usize] = labels[face];
                }
                if size.is_empty() {
                    places.fill(0);
                }
            }
            observed.locations.add(Strings { symbols: places, len }, learn.len())?;
            observed.orders.add(Strings { symbols: orders, len: 3 * len }, learn.len())?;
        }

        let stored = |point: &[T; 2]| point.map(T::little_endian);
        let net = heap::collect(points.iter().map(stored), alloc.clone())?;
        let anchors = heap::collect(
            constant.iter().map(|&point| stored(&split.all.last()[point as usize])),
            alloc.clone(),
        )?;
        let (alphabets, other) = (
            (&mut faces, &mut OrdersAndCuts::new(largest, alloc)?),
            size_of_val(&net[..]) + size_of_val(&anchors[..]),
        );
        let tables = observed.finish(
            &groups,
            alphabets,
            rank::samples_needed(options.degree),
            other,
            options.budget,
        )?;
        Ok(Self { tables, net, anchors })
    }

    pub(super) fn add_to<'a>(&'a self, writer: &mut Writer<'a>) {
        self.tables.add_to(writer);
        writer.add(Section::Net, &self.net);
        writer.add(Section::Anchors, &self.anchors);
    }
}

/// Writes Π: the order by x, that by y, and the halving split tree's cuts in preorder.
fn write_orders_and_cuts<T: Coordinate>(
    points: &[[T; 2]],
    tree: &mut SplitTree<'_>,
    string: &mut [u32],
) {
    let (orders, cuts) = string.split_at_mut(2 * points.len());
    for (axis, (sorted, labels)) in
        tree.sorted.iter_mut().zip(orders.chunks_mut(points.len())).enumerate()
    {
        sorted.iter_mut().zip(0..).for_each(|(slot, member)| *slot = member);
        merge::sort(sorted, tree.spare, |a, b| {
            Exact.coordinate(points[a as usize][axis], points[b as usize][axis])
        });
        predecessors::encode(sorted, tree.spare, labels);
    }
    cuts[points.len() - 1] = 0;
    tree.grow(|node| {
        let cut = halving::cut(&mut Exact, points, node, None);
        cuts[node.number] = cut.symbol();
        cut
    });
}
