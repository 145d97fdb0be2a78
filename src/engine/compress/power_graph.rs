//! A power graph that can be changed step by step and changed back. Every step keeps what it stands for.

use super::hierarchy::Hierarchy;
use super::problem::CompressionProblem;

/// One end's view of an edge. That of a loop leads to the part itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct HalfEdge {
    class: usize,
    /// Never, if edges have no direction.
    incoming: bool,
    other: usize,
}

/// An item or a module. A module without children is not in use.
#[derive(Clone, Debug, Default)]
struct Part {
    parent: Option<usize>,
    family: Option<usize>,
    children: Vec<usize>,
    /// Sorted.
    half_edges: Vec<HalfEdge>,
}

#[derive(Clone)]
pub struct PowerGraph {
    directed: bool,
    item_count: usize,
    parts: Vec<Part>,
    unused: Vec<usize>,
    pub edge_count: usize,
    /// The parts that have changed since the last [`Self::commit`], as they were then.
    journal: Vec<(usize, Part)>,
    is_journalled: Vec<bool>,
    committed_edge_count: usize,
    /// For each part, what a merge with the one in question would save. All 0 between questions.
    savings: Vec<usize>,
    /// Steps taken, as a measure of time that is the same on every machine.
    pub work: u64,
}

impl PowerGraph {
    pub fn new(problem: &CompressionProblem) -> Self {
        let item_count = problem.item_count();
        let part_count = 2 * item_count + 1;
        let part = |part: usize| Part { family: problem.families.get(part).copied().flatten(), ..Part::default() };
        let mut graph = Self {
            directed: problem.directed,
            item_count,
            parts: (0..part_count).map(part).collect(),
            unused: (item_count..part_count).rev().collect(),
            edge_count: 0,
            journal: Vec::new(),
            is_journalled: vec![false; part_count],
            committed_edge_count: 0,
            savings: vec![0; part_count],
            work: 0,
        };
        for arc in &problem.arcs {
            graph.link(arc.ends[0], HalfEdge { class: arc.class, incoming: false, other: arc.ends[1] });
        }
        graph.commit();
        graph
    }

    pub fn module_count(&self) -> usize {
        self.parts.len() - self.item_count - self.unused.len()
    }

    pub fn is_module(&self, part: usize) -> bool {
        !self.parts[part].children.is_empty()
    }

    pub fn parent(&self, part: usize) -> Option<usize> {
        self.parts[part].parent
    }

    pub fn children(&self, part: usize) -> &[usize] {
        &self.parts[part].children
    }

    pub fn neighbours(&self, part: usize) -> impl ExactSizeIterator<Item = usize> {
        self.parts[part].half_edges.iter().map(|half| half.other)
    }

    /// The parts that have changed since the last commit, in the order in which they first did.
    pub fn changed(&self) -> impl Iterator<Item = usize> {
        self.journal.iter().map(|&(part, _)| part)
    }

    pub fn hierarchy(&self) -> Hierarchy {
        let all =
            Hierarchy { parents: self.parts.iter().map(|part| part.parent).collect(), item_count: self.item_count };
        all.keeping(|module| self.is_module(module)).0
    }

    /// The borders of modules that all edges together have to cross.
    pub fn crossings(&mut self) -> usize {
        self.work += 8 * self.edge_count as u64 + self.parts.len() as u64;
        let lineage = |part: usize| std::iter::successors(self.parent(part), |&module| self.parent(module));
        let mut crossings = 0;
        for (part, own) in self.parts.iter().enumerate() {
            for half in own.half_edges.iter().filter(|half| half.other > part && self.parent(half.other) != own.parent)
            {
                let depths = [part, half.other].map(|end| lineage(end).count());
                let level = depths[0].min(depths[1]);
                let pairs = lineage(part).skip(depths[0] - level).zip(lineage(half.other).skip(depths[1] - level));
                crossings += depths[0].abs_diff(depths[1]) + 2 * pairs.filter(|(a, b)| a != b).count();
            }
        }
        crossings
    }

    pub fn commit(&mut self) {
        for (part, _) in self.journal.drain(..) {
            self.is_journalled[part] = false;
        }
        self.committed_edge_count = self.edge_count;
    }

    pub fn as_committed(&mut self) -> Self {
        self.work += 20 * self.parts.len() as u64;
        let mut copy = self.clone();
        copy.roll_back();
        copy
    }

    pub fn roll_back(&mut self) {
        for (part, old) in std::mem::take(&mut self.journal) {
            match (self.is_module(part), !old.children.is_empty()) {
                (true, false) => self.unused.push(part),
                (false, true) => {
                    _ = self.unused.iter().rposition(|&unused| unused == part).map(|at| self.unused.remove(at))
                }
                _ => {}
            }
            self.parts[part] = old;
            self.is_journalled[part] = false;
        }
        self.edge_count = self.committed_edge_count;
    }

    fn edit(&mut self, part: usize) -> &mut Part {
        self.work += 10;
        if !std::mem::replace(&mut self.is_journalled[part], true) {
            self.work += 20 + self.parts[part].half_edges.len() as u64 / 4;
            self.journal.push((part, self.parts[part].clone()));
        }
        &mut self.parts[part]
    }

    fn has(&self, part: usize, half: HalfEdge) -> bool {
        self.parts[part].half_edges.binary_search(&half).is_ok()
    }

    /// The same edge as its other end sees it.
    fn mirrored(&self, part: usize, half: HalfEdge) -> HalfEdge {
        HalfEdge { class: half.class, incoming: self.directed && !half.incoming, other: part }
    }

    /// An edge as each of its ends sees it. A loop has only one.
    fn both_halves(&self, part: usize, half: HalfEdge) -> impl Iterator<Item = (usize, HalfEdge)> + use<> {
        let far_half = (half.other != part).then(|| (half.other, self.mirrored(part, half)));
        [(part, half)].into_iter().chain(far_half)
    }

    fn link(&mut self, part: usize, half: HalfEdge) {
        for (part, half) in self.both_halves(part, half) {
            let half_edges = &mut self.edit(part).half_edges;
            half_edges.insert(half_edges.partition_point(|known| *known < half), half);
        }
        self.edge_count += 1;
    }

    fn unlink(&mut self, part: usize, half: HalfEdge) {
        for (part, half) in self.both_halves(part, half) {
            let half_edges = &mut self.edit(part).half_edges;
            half_edges.remove(half_edges.partition_point(|known| *known < half));
        }
        self.edge_count -= 1;
    }

    /// The edges that make a clique of `a` and `b`, each as one part sees it. An item needs no loop.
    fn clique_edges(&self, class: usize, [a, b]: [usize; 2]) -> impl Iterator<Item = (usize, HalfEdge)> + use<> {
        let edges = [(a, b, true), (b, a, self.directed), (a, a, self.is_module(a)), (b, b, self.is_module(b))];
        edges
            .into_iter()
            .filter(|edge| edge.2)
            .map(move |(part, other, _)| (part, HalfEdge { class, incoming: false, other }))
    }

    fn is_clique(&self, class: usize, pair: [usize; 2]) -> bool {
        self.clique_edges(class, pair).all(|(part, half)| self.has(part, half))
    }

    /// Calls `offer` with each sibling of `part` and the edges that a merge with it would save, if any.
    pub fn partners(&mut self, part: usize, mut offer: impl FnMut(usize, usize)) {
        let own = &self.parts[part];
        let is_sibling = |other: usize| {
            other != part && (self.parts[other].parent, self.parts[other].family) == (own.parent, own.family)
        };
        let mut savings = std::mem::take(&mut self.savings);
        let mut found = Vec::new();
        let mut work = 0;
        let mut save = |other: usize, edges: usize| {
            found.extend((savings[other] == 0 && edges > 0).then_some(other));
            savings[other] += edges;
        };
        for &half in own.half_edges.iter().filter(|half| half.other != part && own.family.is_some()) {
            let theirs = &self.parts[half.other].half_edges;
            let first = self.mirrored(0, half);
            let alike = theirs[theirs.partition_point(|known| *known < first)..].iter();
            for parallel in
                alike.take_while(|parallel| (parallel.class, parallel.incoming) == (first.class, first.incoming))
            {
                work += 1;
                if parallel.other != half.other && is_sibling(parallel.other) {
                    save(parallel.other, 1);
                }
            }
            if !half.incoming && is_sibling(half.other) && self.is_clique(half.class, [part, half.other]) {
                save(half.other, self.clique_edges(half.class, [part, half.other]).count() - 1);
            }
        }
        for other in found {
            offer(other, std::mem::take(&mut savings[other]));
        }
        self.work += work + 10 * own.half_edges.len() as u64;
        self.savings = savings;
    }

    /// Puts a module around two siblings, which takes over the edges that they share.
    pub fn merge(&mut self, a: usize, b: usize) {
        let module = self.unused.pop().expect("there are fewer modules than items");
        let parent = self.parent(a);
        self.edit(module).family = self.parts[a].family;
        self.adopt(module, parent);
        for half in self.parts[a].half_edges.clone() {
            if half.other != a && half.other != b && self.has(b, half) {
                self.unlink(a, half);
                self.unlink(b, half);
                self.link(module, half);
            } else if half.other == b && !half.incoming && self.is_clique(half.class, [a, b]) {
                for (part, half) in self.clique_edges(half.class, [a, b]) {
                    self.unlink(part, half);
                }
                self.link(module, HalfEdge { other: module, ..half });
            }
        }
        for child in [a, b] {
            self.adopt(child, Some(module));
            if self.is_module(child) && self.parts[child].half_edges.is_empty() {
                self.dissolve(child);
            }
        }
        if let Some(parent) = parent {
            self.dissolve_if_idle(parent);
        }
    }

    /// Moves a part out of its module, with its own copy of the module's edges.
    pub fn lift(&mut self, part: usize) {
        let Some(module) = self.parent(part) else { return };
        self.adopt(part, self.parent(module));
        for half in self.parts[module].half_edges.clone() {
            if half.other == module {
                let missing = self
                    .clique_edges(half.class, [part, module])
                    .filter(|&(of, half)| (of, half.other) != (module, module));
                for (of, half) in missing {
                    self.link(of, half);
                }
            } else {
                self.link(part, half);
            }
        }
        self.dissolve_if_idle(module);
    }

    fn dissolve_if_idle(&mut self, module: usize) {
        if self.children(module).len() == 1 {
            self.dissolve(module);
        }
    }

    /// Hands a module's edges down to its children, which take its place.
    pub fn dissolve(&mut self, module: usize) {
        let children = std::mem::take(&mut self.edit(module).children);
        for half in self.parts[module].half_edges.clone() {
            self.unlink(module, half);
            for (index, &child) in children.iter().enumerate() {
                if half.other != module {
                    self.link(child, half);
                    continue;
                }
                let is_module = self.is_module(child);
                let siblings = &children[if self.directed { 0 } else { index }..];
                for &other in siblings.iter().filter(|&&other| other != child || is_module) {
                    self.link(child, HalfEdge { other, ..half });
                }
            }
        }
        let parent = self.parent(module);
        for &child in &children {
            self.edit(child).parent = parent;
        }
        if let Some(parent) = parent {
            self.edit(parent).children.extend(&children);
        }
        self.adopt(module, None);
        self.unused.push(module);
    }

    fn adopt(&mut self, part: usize, parent: Option<usize>) {
        if let Some(old) = std::mem::replace(&mut self.edit(part).parent, parent) {
            self.edit(old).children.retain(|&child| child != part);
        }
        if let Some(parent) = parent {
            self.edit(parent).children.push(part);
        }
    }
}
