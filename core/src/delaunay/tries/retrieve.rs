//! Step 1: retrieves a group's outcomes, the paper's Π and B, and puts right what they get wrong.

use super::halving;
use super::meter::Meter;
use super::net::Net;
use crate::compare::{Coordinate, Predicates};
use crate::delaunay::builder::GaveUp;
use crate::delaunay::topology::{Face, Vertex};
use crate::model::Group;
use crate::order::gallop;
use crate::stats::Outcome;
use crate::tree::{Cut, SplitTree, Symbols, predecessors};

/// What a node of an order trie asks. Its first symbol is the question, and the others are members.
#[derive(Clone, Copy)]
pub(in crate::delaunay) enum Question {
    /// Whether the first precedes the second, in x (0) or in y (1).
    Precedes = 0,
    /// Whether the second is at or past the middle of the first and the third, in x (2) or y (3).
    IsUpper = 2,
    /// Whether the box of these four extremes is wide.
    IsWide = 4,
}

/// Whether each trie had the instance's own outcome.
pub(super) struct Hits {
    pub(super) order: bool,
    pub(super) location: bool,
}

/// Grows the halving split tree of a group's `points`, and finds the face of each leaf.
pub(super) fn retrieve<T: Coordinate, P: Predicates>(
    group: Group<'_>,
    points: &[[T; 2]],
    net: &mut Net<'_, '_, T, Meter<'_, P>>,
    tree: &mut SplitTree<'_>,
    homes: &mut [Face],
) -> Result<Hits, GaveUp> {
    let order = split_tree(group, points, net.builder.predicates, tree);
    Ok(Hits { order, location: locate(group, net, tree.leaves(), homes)? })
}

fn split_tree<T: Coordinate>(
    group: Group<'_>,
    points: &[[T; 2]],
    predicates: &mut impl Predicates,
    tree: &mut SplitTree<'_>,
) -> bool {
    let len = points.len();
    let outcome = group.order.retrieve(|test| {
        let [a, b, c, d] = [1, 2, 3, 4].map(|at| test.get(at).min(len - 1) as u32);
        match test.get(0) {
            question if question >= Question::IsWide as usize => {
                halving::is_wide(predicates, points, [a, b, c, d])
            }
            question if question >= Question::IsUpper as usize => {
                halving::is_upper(predicates, points, question % 2, [a, b, c])
            }
            question => halving::precedes(
                predicates,
                points,
                question - Question::Precedes as usize,
                [a, b],
            ),
        }
    });
    let mut hit = true;
    for (axis, sorted) in tree.sorted.iter_mut().enumerate() {
        predecessors::decode_into(sorted, |member| outcome.get(axis * len + member), tree.spare);
        hit &= gallop::repair(sorted, tree.spare, |a, b| {
            halving::precedes(predicates, points, axis, [a, b])
        })
        .outcome
            == Outcome::Certified;
    }
    tree.grow(|node| {
        let guess = Cut::from_symbol(outcome.get(2 * len + node.number));
        let cut = halving::cut(predicates, points, node, Some(guess));
        hit &= cut == guess;
        cut
    });
    hit
}

fn locate<T: Coordinate, P: Predicates>(
    group: Group<'_>,
    net: &mut Net<'_, '_, T, Meter<'_, P>>,
    leaves: &[u32],
    homes: &mut [Face],
) -> Result<bool, GaveUp> {
    // A test asks whether a member lies left of the line through two points of the net, which are
    // counted from its last.
    let last = net.builder.points.items().len() - 1;
    let outcome = group.location.retrieve(|test: Symbols<'_>| {
        let [a, b] = [1, 2].map(|at| Vertex((last - test.get(at).min(last)) as u32));
        net.builder.orientation(a, b, Vertex(group.member(test.get(0)))).is_ge()
    });
    let (mut hit, mut previous) = (true, None);
    for (&member, home) in leaves.iter().zip(homes) {
        let guess = net.face(outcome.get(member as usize));
        // Neighbours that were expected in one face have most likely gone to the same other one.
        let start = previous
            .filter(|&[guessed, _]: &[Face; 2]| guessed == guess)
            .map_or(guess, |[_, found]| found);
        *home =
            net.builder.face_of(net.builder.points[Vertex(group.member(member as usize))], start);
        (hit, previous) = (hit && *home == guess, Some([guess, *home]));
        net.builder.predicates.check()?;
    }
    Ok(hit)
}
