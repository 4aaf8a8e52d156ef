//! The trees against their definitions.

use std::vec;
use std::vec::Vec;

use super::{
    Leaf, OutcomeId, Outcomes, PrefixOrders, Strings, Symbols, Trie, TrieShape, predecessors,
    search,
};
use crate::Global;
use crate::base::random::Random;

/// π as the paper defines it.
fn by_definition(ranks: &[u32]) -> Vec<u32> {
    let predecessor = |item: usize| {
        (0..item).filter(|&other| ranks[other] < ranks[item]).max_by_key(|&other| ranks[other])
    };
    (0..ranks.len()).map(|item| predecessor(item).map_or(0, |other| other as u32 + 1)).collect()
}

fn permutation(len: usize, random: &mut Random) -> Vec<u32> {
    let mut items: Vec<u32> = (0..len as u32).collect();
    random.shuffle(&mut items);
    items
}

#[test]
fn predecessors_are_the_papers_pi_and_give_the_order_back() {
    let mut random = Random::default();
    for len in (0..300).map(|round| round % 30) {
        let order = permutation(len, &mut random);
        let (mut ranks, mut labels, mut links) = (vec![0; len], vec![0; len], vec![9; len + 1]);
        order.iter().zip(0..).for_each(|(&item, rank)| ranks[item as usize] = rank);
        predecessors::encode(&order, &mut links, &mut labels);
        assert_eq!(labels, by_definition(&ranks));
        let mut decoded = Vec::new();
        predecessors::decode(
            len,
            |item| labels[item] as usize,
            &mut links,
            |item| decoded.push(item as u32),
        );
        assert_eq!(decoded, order);
    }
}

/// The sum of weight × depth.
fn cost(leaves: &mut [Leaf]) -> u32 {
    if leaves.len() == 1 {
        return 0;
    }
    let search::Cut { left, boundary } = search::cut(leaves);
    assert!(leaves.iter().enumerate().all(|(at, leaf)| (at < left) == (leaf.place < boundary)));
    leaves.iter().map(|leaf| leaf.weight).sum::<u32>()
        + cost(&mut leaves[..left])
        + cost(&mut leaves[left..])
}

/// The least such sum of any search tree, by trying every root.
fn optimum(weights: &[u32]) -> u32 {
    let mut least = vec![vec![0; weights.len() + 1]; weights.len()];
    for start in (0..weights.len()).rev() {
        for end in start + 2..=weights.len() {
            let below =
                (start + 1..end).map(|cut| least[start][cut] + least[cut][end]).min().unwrap();
            least[start][end] = below + weights[start..end].iter().sum::<u32>();
        }
    }
    least[0][weights.len()]
}

#[test]
fn search_trees_are_nearly_optimal() {
    let mut random = Random::default();
    for round in 0..300 {
        let weights: Vec<u32> =
            (0..1 + round % 40).map(|_| 1 << random.below(1 + round % 13)).collect();
        let leaf = |(&weight, at)| Leaf { outcome: OutcomeId(at), weight, place: 3 * at };
        let mut leaves: Vec<Leaf> = weights.iter().zip(0..).map(leaf).collect();
        random.shuffle(&mut leaves);
        let total = f64::from(weights.iter().sum::<u32>());
        let entropy: f64 = weights
            .iter()
            .map(|&weight| f64::from(weight) * (total / f64::from(weight)).log2())
            .sum();
        let cost = f64::from(cost(&mut leaves));
        assert!(
            cost <= entropy + 2.0 * total && cost <= f64::from(optimum(&weights)) + 0.5 * total,
            "{weights:?}"
        );
    }
}

#[test]
fn a_trie_retrieves_the_outcome_that_agrees_longest() {
    const SHAPE: TrieShape = TrieShape { test: 2, per_member: 1 };
    let mut random = Random::default();
    for (len, samples, most, width) in
        [(1, 5, 9, 2), (4, 200, 99, 2), (7, 300, 999, 2), (7, 300, 40, 4), (40, 50, 99, 2)]
    {
        let seen: Vec<Vec<u32>> =
            (0..samples + 100).map(|_| permutation(len, &mut random)).collect();
        let strings: Vec<Vec<u32>> = seen.iter().map(|ranks| by_definition(ranks)).collect();
        let mut outcomes = Outcomes::new(SHAPE, 0, &Global).unwrap();
        outcomes.add(Strings::of_rows(&strings.concat()[..], len), samples).unwrap();
        let (leaves, miss_rate) = (outcomes.leaves(most).next().unwrap(), outcomes.miss_rate(most));
        let bytes =
            outcomes.build(&mut PrefixOrders::new(len, &Global).unwrap(), most, width).unwrap();
        let trie = Trie::take(&mut Symbols::new(&bytes, width), SHAPE, len, leaves);

        let count =
            |string: &Vec<u32>| strings[..samples].iter().filter(|&other| other == string).count();
        let mut kept: Vec<&Vec<u32>> = Vec::new();
        strings[..samples]
            .iter()
            .for_each(|string| kept.extend((!kept.contains(&string)).then_some(string)));
        kept.sort_by_key(|string| core::cmp::Reverse(count(string)));
        kept.truncate(most);
        assert_eq!(trie.leaves, kept.len());
        let misses = strings[samples..].iter().filter(|string| !kept.contains(string)).count();
        assert_eq!(miss_rate, misses as f64 / 100.0);

        for (ranks, string) in seen.iter().zip(&strings) {
            let found = trie.retrieve(|test| ranks[test.get(0)] < ranks[test.get(1)]);
            let found: Vec<u32> = (0..len).map(|at| found.get(at) as u32).collect();
            let agreement =
                |other: &Vec<u32>| other.iter().zip(string).take_while(|(a, b)| a == b).count();
            assert!(kept.contains(&&found));
            assert_eq!(Some(agreement(&found)), kept.iter().map(|other| agreement(other)).max());
        }
    }
}
