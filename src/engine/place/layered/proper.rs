//! Makes the proper graph of a layering.

use std::sync::Arc;

use crate::engine::stages::Failure;
use crate::engine::stages::proper_graph::{Kind, LOWER, Layering, Path, ProperGraph, Segment, Span, UPPER, Vertex};
use crate::graph::{Edge, Graph, Item};

const MOST_VERTICES: usize = 500_000;

enum Course {
    Loop,
    /// From the first item down to the second.
    Down([Item; 2]),
    /// Both ends go down to an apex.
    Hairpin,
    /// From a group's upper border to a member, or from a member to the lower border.
    Within(usize),
}

impl Layering {
    /// The row in which edges meet an item on one side.
    fn met_at(&self, graph: &Graph, item: Item, side: usize) -> usize {
        if graph.is_node(item) { self.reserved[item][side] } else { self.drawn[item][side] }
    }

    fn course(&self, graph: &Graph, &Edge { source, target, .. }: &Edge) -> Course {
        let is_above = |&[a, b]: &[Item; 2]| self.met_at(graph, a, LOWER) < self.met_at(graph, b, UPPER);
        match [[source, target], [target, source]].into_iter().find(is_above) {
            _ if source == target => Course::Loop,
            _ if graph.nesting.holds(source, target) => Course::Within(UPPER),
            _ if graph.nesting.holds(target, source) => Course::Within(LOWER),
            Some(ends) => Course::Down(ends),
            None => Course::Hairpin,
        }
    }

    /// Adds a row wherever an edge with a label would have no bend to put it beside.
    fn with_label_rows(mut self, graph: &Graph) -> Self {
        let mut rows = vec![1; self.reserved.iter().map(|span| span[1] + 2).max().unwrap_or(1)];
        for edge in graph.edges.iter().filter(|edge| edge.label.is_some()) {
            if let Course::Down([a, b]) = self.course(graph, edge)
                && self.met_at(graph, a, LOWER) + 1 == self.met_at(graph, b, UPPER)
            {
                rows[self.met_at(graph, b, UPPER)] = 2;
            }
        }
        rows[0] = 0;
        (1..rows.len()).for_each(|layer| rows[layer] += rows[layer - 1]);
        self.drawn.iter_mut().chain(&mut self.reserved).for_each(|span| *span = span.map(|layer| rows[layer]));
        self
    }
}

impl ProperGraph {
    pub fn new(graph: Arc<Graph>, layering: Layering) -> Result<Self, Failure> {
        let (vertices, segments, paths, firsts, tidy_rows) = Default::default();
        let layering = layering.with_label_rows(&graph);
        let proper = Self { graph: graph.clone(), layering, vertices, segments, paths, firsts, tidy_rows };
        let mut weaver = Weaver { proper, graph: &graph, tour: tour(&graph), keys: Vec::new() };
        for item in 0..graph.item_count() {
            weaver.add_item(item)?;
        }
        for edge in 0..graph.edges.len() {
            let path = weaver.weave(edge)?;
            weaver.proper.paths.push(path);
        }
        let Weaver { mut proper, keys, .. } = weaver;
        proper.tidy_rows = vec![Vec::new(); proper.vertices.iter().map(|vertex| vertex.row + 1).max().unwrap_or(0)];
        proper.vertices.iter().enumerate().for_each(|(number, vertex)| proper.tidy_rows[vertex.row].push(number));
        proper.tidy_rows.iter_mut().for_each(|row| row.sort_by_key(|&vertex| keys[vertex]));
        Ok(proper)
    }
}

/// When a walk through the nesting enters and leaves each item.
fn tour(graph: &Graph) -> Vec<[usize; 2]> {
    let mut lengths = vec![4; graph.item_count()];
    (0..graph.item_count())
        .for_each(|item| graph.nesting.parent(item).into_iter().for_each(|parent| lengths[parent] += lengths[item]));
    let (mut tour, mut next) = (vec![[0; 2]; graph.item_count()], vec![1; graph.item_count() + 1]);
    for item in (0..graph.item_count()).rev() {
        let parent = graph.nesting.parent(item).unwrap_or(graph.item_count());
        // The step after entering and the one after leaving are free for bends.
        tour[item] = [next[parent], next[parent] + lengths[item] - 2];
        (next[item], next[parent]) = (tour[item][0] + 2, next[parent] + lengths[item]);
    }
    tour
}

struct Weaver<'g> {
    proper: ProperGraph,
    graph: &'g Graph,
    tour: Vec<[usize; 2]>,
    /// For each vertex, its place in the tidy order.
    keys: Vec<usize>,
}

impl Weaver<'_> {
    fn vertex(&mut self, kind: Kind, row: usize, parent: Option<Item>, key: usize) -> Result<usize, Failure> {
        if self.keys.len() >= MOST_VERTICES {
            return Err(Failure::TooLarge(
                "edges and groups pass layers more than the limit of 500,000 times; try \"algorithm\": \"grid\"",
            ));
        }
        self.proper.vertices.push(Vertex { kind, row, parent, segments: Default::default() });
        self.keys.push(key);
        Ok(self.keys.len() - 1)
    }

    fn join(&mut self, mut ends: [usize; 2], edge: Option<usize>) -> usize {
        let ProperGraph { vertices, segments, .. } = &mut self.proper;
        ends.sort_by_key(|&end| vertices[end].row);
        vertices[ends[UPPER]].segments[LOWER].push(segments.len());
        vertices[ends[LOWER]].segments[UPPER].push(segments.len());
        segments.push(Segment { ends, edge });
        segments.len() - 1
    }

    fn add_item(&mut self, item: Item) -> Result<(), Failure> {
        self.proper.firsts.push(self.keys.len());
        let [first, last] = self.proper.layering.reserved[item];
        let parts: &[(Kind, Option<Item>)] = match self.graph.is_node(item) {
            true => &[(Kind::Node(item), self.graph.nesting.parent(item))],
            false => &[(Kind::Wall(0), Some(item)), (Kind::Wall(1), Some(item))],
        };
        for row in first..=last {
            for (end, &(kind, parent)) in parts.iter().enumerate() {
                let vertex = self.vertex(kind, row, parent, self.tour[item][end])?;
                if row > first {
                    self.join([vertex - parts.len(), vertex], None);
                }
            }
        }
        Ok(())
    }

    fn tip(&mut self, item: Item, side: usize) -> Result<usize, Failure> {
        let row = self.proper.layering.met_at(self.graph, item, side);
        if self.graph.is_node(item) {
            return Ok(self.proper.bounds(item, row)[0]);
        }
        self.vertex(Kind::Anchor, row, Some(item), self.tour[item][0] + 1)
    }

    /// It lies in the first of the ends' groups that reaches its row, beside whatever there leads to an end.
    fn bend(&mut self, kind: Kind, row: usize, [from, to]: [Item; 2]) -> Result<usize, Failure> {
        let (graph, nesting) = (self.graph, &self.graph.nesting);
        let reaches = |&group: &Item| {
            let [first, last]: Span = self.proper.layering.reserved[group];
            !graph.is_node(group) && (first..=last).contains(&row)
        };
        let lineage = |item: Item| [item].into_iter().chain(nesting.ancestors(item).iter().copied());
        let own = lineage(from).take_while(|&group| group != to && !nesting.holds(group, to));
        let parent = own.chain(lineage(to)).find(reaches);
        let beside = nesting.child_towards(parent, to).or(nesting.child_towards(parent, from));
        let key = beside.map(|child| self.tour[child][1]).or(parent.map(|parent| self.tour[parent][0]));
        self.vertex(kind, row, parent, key.unwrap_or(0) + 1)
    }

    fn weave(&mut self, edge: usize) -> Result<Path, Failure> {
        let (graph, layering) = (self.graph, &self.proper.layering);
        let (mut path, [source, target]) = (Path::default(), graph.edges[edge].ends());
        let met_at = |item, side| layering.met_at(graph, item, side);
        match layering.course(graph, &graph.edges[edge]) {
            Course::Loop => return Ok(path),
            Course::Down([upper, lower]) => {
                let between = met_at(upper, LOWER) + 1..met_at(lower, UPPER);
                (path.tips, path.is_reversed) = ([(upper, LOWER), (lower, UPPER)], upper != source);
                path.vertices.push(self.tip(upper, LOWER)?);
                self.pass(&mut path, between, [upper, lower])?;
                path.vertices.push(self.tip(lower, UPPER)?);
            }
            Course::Hairpin => {
                let below = [source, target].map(|end| met_at(end, LOWER) + 1);
                let apex = below[0].max(below[1]);
                path.tips = [(source, LOWER), (target, LOWER)];
                path.vertices.push(self.tip(source, LOWER)?);
                self.pass(&mut path, below[0]..apex, [source; 2])?;
                path.vertices.push(self.bend(Kind::Apex, apex, [source, target])?);
                self.pass(&mut path, (below[1]..apex).rev(), [target; 2])?;
                path.vertices.push(self.tip(target, LOWER)?);
            }
            Course::Within(UPPER) => {
                let above = met_at(source, UPPER)..met_at(target, UPPER);
                self.pass(&mut path, above, [target; 2])?;
                path.vertices.push(self.tip(target, UPPER)?);
                (path.tips, path.stub) = ([(source, UPPER), (target, UPPER)], Some((path.vertices[0], UPPER)));
            }
            Course::Within(_) => {
                let below = met_at(source, LOWER) + 1..=met_at(target, LOWER);
                path.vertices.push(self.tip(source, LOWER)?);
                self.pass(&mut path, below, [source; 2])?;
                (path.tips, path.stub) =
                    ([(source, LOWER), (target, LOWER)], path.vertices.last().map(|&last| (last, LOWER)));
            }
        }
        path.segments = path.vertices.array_windows().map(|&ends| self.join(ends, Some(edge))).collect();
        let bends: Vec<usize> =
            path.vertices.iter().copied().filter(|&vertex| self.proper.vertices[vertex].kind == Kind::Bend).collect();
        path.label_at =
            bends.get(bends.len().saturating_sub(1) / 2).copied().filter(|_| graph.edges[edge].label.is_some());
        Ok(path)
    }

    fn pass(&mut self, path: &mut Path, rows: impl Iterator<Item = usize>, ends: [Item; 2]) -> Result<(), Failure> {
        for row in rows {
            path.vertices.push(self.bend(Kind::Bend, row, ends)?);
        }
        Ok(())
    }
}
