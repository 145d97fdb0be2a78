use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;

use super::component::BitComponent;
use super::cover::{EdgeCover, cover};
use super::hierarchy::Hierarchy;
use super::problem::{CompressionProblem, MergeableEdge};
use super::{exact, matching, modular, power};
use crate::graph::options::CompressWeights;
use crate::solver::budget::Budget;

const WEIGHTS: CompressWeights = CompressWeights { module: 1.0, edge: 1000.0, crossing: 500.0 };

fn budget() -> Budget {
    Budget::new(Duration::from_secs(600), Some(50), Default::default())
}

fn dense_problem(seed: u64, items: usize) -> CompressionProblem {
    let mut random = Rng::with_seed(seed);
    let directed = random.bool();
    let pairs = (0..items).flat_map(|a| (0..items).map(move |b| [a, b])).filter(|[a, b]| a < b || (directed && a > b));
    let arcs = pairs.filter(|_| random.u8(..4) > 0).zip(0..).map(|(ends, edge)| MergeableEdge { class: 0, ends, edge });
    CompressionProblem { directed, families: vec![Some(0); items], arcs: arcs.collect(), kept: Vec::new() }
}

fn items_in(hierarchy: &Hierarchy, part: usize) -> Vec<usize> {
    (0..hierarchy.item_count).filter(|&item| hierarchy.lineage(item).any(|around| around == part)).collect()
}

/// The edges that a reader would take the power graph to stand for, sorted, and as often as it does.
fn expanded(cover: &EdgeCover, directed: bool) -> Vec<[usize; 2]> {
    let mut edges = Vec::new();
    for bundle in &cover.bundles {
        let [sources, targets] = bundle.ends.map(|end| items_in(&cover.hierarchy, end));
        let pairs = sources.iter().flat_map(|&a| targets.iter().map(move |&b| [a, b])).filter(|[a, b]| a != b);
        edges.extend(pairs.map(|[a, b]| if directed { [a, b] } else { [a.min(b), a.max(b)] }).collect::<BTreeSet<_>>());
    }
    edges.sort_unstable();
    edges
}

#[test]
fn every_method_stands_for_each_edge_exactly_once() {
    let mut saved = 0;
    for seed in 0..20 {
        let problem = dense_problem(seed, 6);
        let original: Vec<[usize; 2]> = problem.arcs.iter().map(|arc| arc.ends).collect();
        let greedy = power::decompose(&problem, None, seed, &budget());
        for hierarchy in [matching::twins(&problem), modular::decompose(&problem), greedy] {
            let cover = cover(&problem, &hierarchy, WEIGHTS);
            assert_eq!(expanded(&cover, problem.directed), original, "seed {seed}");
            saved += original.len() - cover.bundles.len();
        }
    }
    assert!(saved > 100);
}

#[test]
fn no_outsider_can_tell_the_members_of_a_module_apart() {
    let mut modules = 0;
    for seed in 0..100 {
        let problem = dense_problem(seed, 6);
        let has_arc =
            |a, b| problem.arcs.iter().any(|arc| arc.ends == [a, b] || (!problem.directed && arc.ends == [b, a]));
        let hierarchy = modular::decompose(&problem);
        for members in (6..hierarchy.parents.len()).map(|module| items_in(&hierarchy, module)) {
            for outsider in (0..6).filter(|item| !members.contains(item)) {
                let views: BTreeSet<_> =
                    members.iter().map(|&own| (has_arc(own, outsider), has_arc(outsider, own))).collect();
                assert_eq!(views.len(), 1, "seed {seed}");
            }
            modules += usize::from(members.len() < 6);
        }
    }
    assert!(modules > 50);
}

#[test]
fn branch_and_bound_finds_the_cheapest_of_all_hierarchies() {
    let subsets: Vec<u64> = (0..16u64).filter(|set| set.count_ones() > 1).collect();
    let nest = |a: u64, b: u64| a & b == 0 || a & b == a || a & b == b;
    for seed in 0..20 {
        let problem = dense_problem(seed, 4);
        let component = BitComponent::new(&problem, (0..4).collect(), WEIGHTS);
        let mut least = f64::INFINITY;
        for chosen in 0..1u32 << subsets.len() {
            let modules: Vec<u64> =
                (0..subsets.len()).filter(|bit| chosen >> bit & 1 == 1).map(|bit| subsets[bit]).collect();
            if modules.iter().all(|&a| modules.iter().all(|&b| nest(a, b))) {
                let mut hierarchy = Hierarchy::flat(4);
                component.write(&modules, &mut hierarchy);
                least = least.min(cover(&problem, &hierarchy, WEIGHTS).cost(WEIGHTS));
            }
        }
        let flat = cover(&problem, &Hierarchy::flat(4), WEIGHTS);
        let (best, is_proven) = exact::improve(&problem, &flat, WEIGHTS, &budget());
        assert!(is_proven);
        assert_eq!(cover(&problem, &best, WEIGHTS).cost(WEIGHTS), least, "seed {seed}");
    }
}
