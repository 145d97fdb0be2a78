//! A power graph that can be changed step by step and changed back. Every step keeps what it stands for.

use super::hierarchy::Hierarchy;
use super::problem::CompressionProblem;

/// One end's view of an edge. A loop is a tie to the part itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Tie {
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
    ties: Vec<Tie>,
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
        let (item_count, part_count) = (problem.item_count(), 2 * problem.item_count() + 1);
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
        problem
            .arcs
            .iter()
            .for_each(|arc| graph.link(arc.ends[0], Tie { class: arc.class, incoming: false, other: arc.ends[1] }));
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
        self.parts[part].ties.iter().map(|tie| tie.other)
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
            for tie in own.ties.iter().filter(|tie| tie.other > part && self.parent(tie.other) != own.parent) {
                let depths = [part, tie.other].map(|end| lineage(end).count());
                let level = depths[0].min(depths[1]);
                let pairs = lineage(part).skip(depths[0] - level).zip(lineage(tie.other).skip(depths[1] - level));
                crossings += depths[0].abs_diff(depths[1]) + 2 * pairs.filter(|(a, b)| a != b).count();
            }
        }
        crossings
    }

    pub fn commit(&mut self) {
        self.journal.drain(..).for_each(|(part, _)| self.is_journalled[part] = false);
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
            (self.parts[part], self.is_journalled[part]) = (old, false);
        }
        self.edge_count = self.committed_edge_count;
    }

    fn edit(&mut self, part: usize) -> &mut Part {
        self.work += 10;
        if !std::mem::replace(&mut self.is_journalled[part], true) {
            self.work += 20 + self.parts[part].ties.len() as u64 / 4;
            self.journal.push((part, self.parts[part].clone()));
        }
        &mut self.parts[part]
    }

    fn has(&self, part: usize, tie: Tie) -> bool {
        self.parts[part].ties.binary_search(&tie).is_ok()
    }

    /// The same edge as its other end sees it.
    fn mirrored(&self, part: usize, tie: Tie) -> Tie {
        Tie { class: tie.class, incoming: self.directed && !tie.incoming, other: part }
    }

    fn link(&mut self, part: usize, tie: Tie) {
        for (part, tie) in
            [(part, tie), (tie.other, self.mirrored(part, tie))].into_iter().take(1 + usize::from(tie.other != part))
        {
            let ties = &mut self.edit(part).ties;
            ties.insert(ties.partition_point(|known| *known < tie), tie);
        }
        self.edge_count += 1;
    }

    fn unlink(&mut self, part: usize, tie: Tie) {
        for (part, tie) in
            [(part, tie), (tie.other, self.mirrored(part, tie))].into_iter().take(1 + usize::from(tie.other != part))
        {
            let ties = &mut self.edit(part).ties;
            ties.remove(ties.partition_point(|known| *known < tie));
        }
        self.edge_count -= 1;
    }

    /// The edges that make a clique of `a` and `b`, each with the part that it is a tie of. An item needs no loop.
    fn clique_edges(&self, class: usize, [a, b]: [usize; 2]) -> impl Iterator<Item = (usize, Tie)> + use<> {
        let edges = [(a, b, true), (b, a, self.directed), (a, a, self.is_module(a)), (b, b, self.is_module(b))];
        edges
            .into_iter()
            .filter(|edge| edge.2)
            .map(move |(part, other, _)| (part, Tie { class, incoming: false, other }))
    }

    fn is_clique(&self, class: usize, pair: [usize; 2]) -> bool {
        self.clique_edges(class, pair).all(|(part, tie)| self.has(part, tie))
    }

    /// Calls `offer` with each sibling of `part` and the edges that a merge with it would save, if any.
    pub fn partners(&mut self, part: usize, mut offer: impl FnMut(usize, usize)) {
        let own = &self.parts[part];
        let is_sibling = |other: usize| {
            other != part && (self.parts[other].parent, self.parts[other].family) == (own.parent, own.family)
        };
        let (mut savings, mut found, mut work) = (std::mem::take(&mut self.savings), Vec::new(), 0);
        let mut save = |other: usize, edges: usize| {
            found.extend((savings[other] == 0 && edges > 0).then_some(other));
            savings[other] += edges;
        };
        for &tie in own.ties.iter().filter(|tie| tie.other != part && own.family.is_some()) {
            let (theirs, first) = (&self.parts[tie.other].ties, self.mirrored(0, tie));
            let alike = theirs[theirs.partition_point(|known| *known < first)..].iter();
            for rival in alike.take_while(|rival| (rival.class, rival.incoming) == (first.class, first.incoming)) {
                work += 1;
                if rival.other != tie.other && is_sibling(rival.other) {
                    save(rival.other, 1);
                }
            }
            if !tie.incoming && is_sibling(tie.other) && self.is_clique(tie.class, [part, tie.other]) {
                save(tie.other, self.clique_edges(tie.class, [part, tie.other]).count() - 1);
            }
        }
        found.into_iter().for_each(|other| offer(other, std::mem::take(&mut savings[other])));
        (self.savings, self.work) = (savings, self.work + work + 10 * own.ties.len() as u64);
    }

    /// Puts a module around two siblings, which takes over the edges that they share.
    pub fn merge(&mut self, a: usize, b: usize) {
        let (module, parent) = (self.unused.pop().expect("there are fewer modules than items"), self.parent(a));
        self.edit(module).family = self.parts[a].family;
        self.adopt(module, parent);
        for tie in self.parts[a].ties.clone() {
            if tie.other != a && tie.other != b && self.has(b, tie) {
                self.unlink(a, tie);
                self.unlink(b, tie);
                self.link(module, tie);
            } else if tie.other == b && !tie.incoming && self.is_clique(tie.class, [a, b]) {
                self.clique_edges(tie.class, [a, b]).for_each(|(part, tie)| self.unlink(part, tie));
                self.link(module, Tie { other: module, ..tie });
            }
        }
        for child in [a, b] {
            self.adopt(child, Some(module));
            if self.is_module(child) && self.parts[child].ties.is_empty() {
                self.dissolve(child);
            }
        }
        parent.into_iter().for_each(|parent| self.dissolve_if_idle(parent));
    }

    /// Moves a part out of its module, with its own copy of the module's edges.
    pub fn lift(&mut self, part: usize) {
        let Some(module) = self.parent(part) else { return };
        self.adopt(part, self.parent(module));
        for tie in self.parts[module].ties.clone() {
            if tie.other == module {
                let missing = self
                    .clique_edges(tie.class, [part, module])
                    .filter(|&(of, tie)| (of, tie.other) != (module, module));
                missing.for_each(|(of, tie)| self.link(of, tie));
            } else {
                self.link(part, tie);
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
        for tie in self.parts[module].ties.clone() {
            self.unlink(module, tie);
            for (index, &child) in children.iter().enumerate() {
                if tie.other != module {
                    self.link(child, tie);
                    continue;
                }
                let (is_module, siblings) = (self.is_module(child), &children[if self.directed { 0 } else { index }..]);
                siblings
                    .iter()
                    .filter(|&&other| other != child || is_module)
                    .for_each(|&other| self.link(child, Tie { other, ..tie }));
            }
        }
        let parent = self.parent(module);
        children.iter().for_each(|&child| self.edit(child).parent = parent);
        parent.into_iter().for_each(|parent| self.edit(parent).children.extend(&children));
        self.adopt(module, None);
        self.unused.push(module);
    }

    fn adopt(&mut self, part: usize, parent: Option<usize>) {
        if let Some(old) = std::mem::replace(&mut self.edit(part).parent, parent) {
            self.edit(old).children.retain(|&child| child != part);
        }
        parent.into_iter().for_each(|parent| self.edit(parent).children.push(part));
    }
}
