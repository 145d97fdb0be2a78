//! Reads Graphviz's DOT language. Of a file with several graphs, the first is read.

mod appearance;
mod attributes;
mod colours;
mod lexer;
mod ports;
mod tables;

use std::collections::{BTreeSet, HashMap};

use petgraph::unionfind::UnionFind;

use super::import::{Import, Location};
use crate::graph::fault::Refusal;
use crate::graph::geometry::End;
use crate::graph::request::{RequestEdge, RequestNode};
use crate::graph::{OutermostLayer, limits};
use attributes::Attributes;
use lexer::Lexer;
use ports::DotPorts;

const MOST_LEVELS: usize = 2 * limits::GROUP_LEVELS;
const MOST_SUBGRAPHS: usize = 50_000;
/// Edges that are written down, and nodes entered into subgraphs, repeats included.
const MOST_MENTIONS: usize = 2_000_000;

pub fn is_dot(text: &str) -> bool {
    let header = || -> Result<bool, Refusal> {
        let mut lexer = Lexer::new(text)?;
        if lexer.eat_keyword("strict")? || lexer.eat_keyword("digraph")? {
            return Ok(true);
        }
        // Mermaid starts with `graph` too, but has no brace there.
        Ok(lexer.eat_keyword("graph")? && (lexer.eat("{")? || (lexer.id()?.is_some() && lexer.eat("{")?)))
    };
    header().unwrap_or(false)
}

pub fn read(text: &str, import: &mut Import) -> Result<(), Refusal> {
    let mut lexer = Lexer::new(text)?;
    let is_strict = lexer.eat_keyword("strict")?;
    let directed = lexer.eat_keyword("digraph")?;
    if !directed && !lexer.eat_keyword("graph")? {
        return Err(lexer.scanner.expected("`digraph` or `graph`"));
    }
    let name = lexer.id()?.map(|id| id.text.into_owned()).unwrap_or_default();
    import.directed = Some(directed);
    let (names, nodes, edges, known_edges) = Default::default();
    let subgraphs = vec![DotSubgraph { name, ..DotSubgraph::default() }];
    let mut parser =
        DotParser { lexer, import, directed, is_strict, subgraphs, names, nodes, edges, known_edges, mentions: 0 };
    parser.body(0)?;
    let mut after = parser.lexer.scanner;
    after.take_while(|character| character == ';' || character.is_whitespace());
    if is_dot(after.rest()) {
        parser.import.warn("every graph after the file's first");
    } else if after.peek().is_some() {
        return Err(after.expected("the end of the text"));
    }
    parser.finish()
}

fn outermost_layer(rank: &str) -> Option<OutermostLayer> {
    let end = match rank {
        "min" | "source" => End::Lo,
        "max" | "sink" => End::Hi,
        _ => return None,
    };
    Some(OutermostLayer { end, is_alone: matches!(rank, "source" | "sink"), is_local: false })
}

#[derive(Default)]
struct DotSubgraph<'t> {
    name: String,
    /// From the graph itself, which is number 0, down to its parent.
    around: Vec<usize>,
    offset: usize,
    own: Attributes<'t>,
    node_defaults: Attributes<'t>,
    edge_defaults: Attributes<'t>,
    nodes: BTreeSet<usize>,
}

/// A node with its port.
type Endpoint = (usize, Option<String>);

struct DotParser<'t, 'i, 'x> {
    lexer: Lexer<'t>,
    import: &'i mut Import<'x>,
    directed: bool,
    is_strict: bool,
    subgraphs: Vec<DotSubgraph<'t>>,
    /// By parent and name.
    names: HashMap<(usize, String), usize>,
    /// For each of the import's entries.
    nodes: Vec<Attributes<'t>>,
    /// For each of the import's edges, with its ends.
    edges: Vec<([usize; 2], Attributes<'t>)>,
    /// The edges that a later statement can name again: by their ends if strict, else by their key too.
    known_edges: HashMap<([usize; 2], String), usize>,
    mentions: usize,
}

impl<'t> DotParser<'t, '_, '_> {
    fn place(&self) -> Location {
        Location::Offset(self.lexer.scanner.at)
    }

    fn mention(&mut self, count: usize) -> Result<(), Refusal> {
        self.mentions += count;
        self.import.within(MOST_MENTIONS, self.mentions, "mentions of nodes and edges", &self.place())
    }

    fn body(&mut self, scope: usize) -> Result<(), Refusal> {
        self.lexer.expect("{")?;
        while !self.lexer.eat("}")? {
            if !self.lexer.eat(";")? {
                self.statement(scope)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, scope: usize) -> Result<(), Refusal> {
        for (index, keyword) in ["graph", "node", "edge"].into_iter().enumerate() {
            if self.lexer.eat_keyword(keyword)? {
                let (attributes, subgraph) = (self.attributes()?, &mut self.subgraphs[scope]);
                [&mut subgraph.own, &mut subgraph.node_defaults, &mut subgraph.edge_defaults][index]
                    .extend(&attributes);
                return Ok(());
            }
        }
        let start = self.lexer.scanner;
        if let Some(key) = self.lexer.id()?
            && self.lexer.eat("=")?
        {
            let value = self.lexer.expect_id("a value")?;
            self.subgraphs[scope].own.set(&key.text, value);
            return Ok(());
        }
        self.lexer.scanner = start;
        let (first, is_subgraph) = self.ends(scope, "a node, a subgraph, an attribute or `}`")?;
        let mut chain = vec![first];
        let [operator, wrong] = if self.directed { ["->", "--"] } else { ["--", "->"] };
        while self.lexer.eat(operator)? {
            chain.push(self.ends(scope, "a node or a subgraph")?.0);
        }
        if self.lexer.scanner.rest().starts_with(wrong) {
            return Err(self.lexer.scanner.expected(&format!("`{operator}` in this kind of graph")));
        }
        let attributes = self.attributes()?;
        if chain.len() == 1 && !is_subgraph {
            chain[0].iter().for_each(|&(node, _)| self.nodes[node].extend(&attributes));
        }
        for [sources, targets] in chain.array_windows() {
            for (source, target) in sources.iter().flat_map(|source| targets.iter().map(move |target| (source, target)))
            {
                self.add_edge([source, target], scope, &attributes, Location::Offset(start.at))?;
            }
        }
        Ok(())
    }

    fn attributes(&mut self) -> Result<Attributes<'t>, Refusal> {
        let mut attributes = Attributes::default();
        while self.lexer.eat("[")? {
            while !self.lexer.eat("]")? {
                let key = self.lexer.expect_id("an attribute or `]`")?;
                self.lexer.expect("=")?;
                attributes.set(&key.text, self.lexer.expect_id("a value")?);
                _ = self.lexer.eat(",")? || self.lexer.eat(";")?;
            }
        }
        Ok(attributes)
    }

    /// A list of nodes, or a subgraph's; and whether it was a subgraph.
    fn ends(&mut self, scope: usize, expectation: &str) -> Result<(Vec<Endpoint>, bool), Refusal> {
        if self.lexer.eat_keyword("subgraph")? || self.lexer.scanner.peek() == Some('{') {
            let subgraph = self.subgraph(scope)?;
            self.mention(self.subgraphs[subgraph].nodes.len())?;
            return Ok((self.subgraphs[subgraph].nodes.iter().map(|&node| (node, None)).collect(), true));
        }
        let mut ends = Vec::new();
        while ends.is_empty() || self.lexer.eat(",")? {
            let place = self.place();
            let node = self.import.find_or_add(&self.lexer.expect_id(expectation)?.text, place)?;
            if node == self.nodes.len() {
                self.nodes.push(self.subgraphs[scope].node_defaults.clone());
            }
            let mut parts = Vec::new();
            while self.lexer.eat(":")? {
                parts.push(self.lexer.expect_id("a port")?.text);
            }
            let port = (!parts.is_empty()).then(|| parts.join(":"));
            if scope > 0 && self.subgraphs[scope].nodes.insert(node) {
                let around = self.subgraphs[scope].around.clone();
                self.mention(around.len())?;
                around.into_iter().for_each(|outer| _ = self.subgraphs[outer].nodes.insert(node));
            }
            ends.push((node, port));
        }
        self.mention(ends.len()).map(|()| (ends, false))
    }

    fn subgraph(&mut self, parent: usize) -> Result<usize, Refusal> {
        let (place, offset, next) = (self.place(), self.lexer.scanner.at, self.subgraphs.len());
        let name = self.lexer.id()?.map(|id| id.text.into_owned());
        let number = name.clone().map_or(next, |name| *self.names.entry((parent, name)).or_insert(next));
        if number == next {
            let outer = &self.subgraphs[parent];
            self.import.within(MOST_LEVELS, outer.around.len() + 1, "levels of subgraphs", &place)?;
            self.import.within(MOST_SUBGRAPHS, next, "subgraphs", &place)?;
            let (node_defaults, edge_defaults) = (outer.node_defaults.clone(), outer.edge_defaults.clone());
            let around = [&outer.around[..], &[parent]].concat();
            self.subgraphs.push(DotSubgraph {
                name: name.unwrap_or_default(),
                around,
                offset,
                own: outer.own.inherited(),
                node_defaults,
                edge_defaults,
                ..DotSubgraph::default()
            });
        }
        self.body(number).map(|()| number)
    }

    fn add_edge(
        &mut self,
        [source, target]: [&Endpoint; 2],
        scope: usize,
        own: &Attributes<'t>,
        place: Location,
    ) -> Result<(), Refusal> {
        self.mention(1)?;
        let ends = [source.0, target.0];
        if let Some(key) = if self.is_strict { Some("") } else { own.get("key") } {
            self.import.spend_text(key.len(), &place)?;
            let pair = if self.directed { ends } else { [ends[0].min(ends[1]), ends[0].max(ends[1])] };
            let known = *self.known_edges.entry((pair, key.to_owned())).or_insert(self.edges.len());
            if let Some((_, attributes)) = self.edges.get_mut(known) {
                attributes.extend(own);
                return Ok(());
            }
        }
        let mut attributes = self.subgraphs[scope].edge_defaults.clone();
        attributes.extend(own);
        self.edges.push((ends, attributes));
        let [source_id, target_id] = ends.map(|node| self.import.entries[node].node.id.clone());
        let edge = RequestEdge {
            source_port: source.1.clone(),
            target_port: target.1.clone(),
            ..RequestEdge::between(source_id, target_id)
        };
        self.import.add_edge(edge, place)
    }

    /// Attributes can be set after their node or cluster is used, so they only count now.
    fn finish(mut self) -> Result<(), Refusal> {
        let place = self.place();
        let root = &self.subgraphs[0];
        root.own.apply_to_graph(self.import);
        self.import.title = root.own.label("label", &root.name).filter(|title| !title.is_empty());
        appearance::check_background(&root.own, self.import);
        appearance::check_dashes(self.nodes.iter().chain(self.edges.iter().map(|(_, own)| own)), self.import);
        let pos_scale = root.own.pos_scale();
        let mut field_count = 0;
        for (node, attributes) in self.nodes.iter().enumerate() {
            self.import.spend_text(attributes.bytes(), &place)?;
            let table = attributes.table(&self.import.entries[node].node.id, self.import.options.flow);
            field_count += table.as_ref().map_or(0, |rows| tables::fields(rows).len());
            // Past the limit, a label stays a text.
            let table = table.filter(|_| field_count <= limits::FIELDS);
            let shape = appearance::node_shape(attributes, table.is_some(), self.import);
            let style = appearance::of_node(attributes, table.is_some() && attributes.has_html_label(), self.import);
            let own = &mut self.import.entries[node].node;
            (own.table, own.shape, own.style) = (table, Some(shape), style.unless_plain());
            attributes.apply_to_node(own, pos_scale);
            attributes.unreadable_sizes().for_each(|size| self.import.pass_over("size", size));
            let own = &self.import.entries[node].node;
            self.import.spend_text(own.text().len() + own.outside_label.as_ref().map_or(0, String::len), &place)?;
        }
        self.add_ranks()?;
        self.add_orderings();
        let clusters = self.add_clusters()?;
        let mut ports = DotPorts::new(self.import);
        let mut edges = std::mem::take(&mut self.import.edges);
        for (edge, (ends, attributes)) in edges.iter_mut().zip(&self.edges) {
            self.import.spend_text(attributes.bytes(), &place)?;
            attributes.apply_to_edge(edge, *ends, &mut ports, self.import);
            appearance::apply_to_edge(attributes, edge, self.import);
            let labels = [&edge.label, &edge.source_label, &edge.target_label].into_iter().flatten();
            self.import.spend_text(labels.map(String::len).sum(), &place)?;
            for (end, key, id) in [(0, "ltail", &mut edge.source), (1, "lhead", &mut edge.target)] {
                let named = attributes
                    .get(key)
                    .and_then(|name| clusters.get(name))
                    .filter(|_| self.subgraphs[0].own.is_true("compound"));
                let holds =
                    |&(subgraph, _): &(usize, String), node: usize| self.subgraphs[subgraph].nodes.contains(&node);
                if let Some((_, group)) =
                    named.filter(|cluster| holds(cluster, ends[end]) && !holds(cluster, ends[1 - end]))
                {
                    id.clone_from(group);
                }
            }
        }
        self.import.edges = edges;
        Ok(())
    }

    fn add_ranks(&mut self) -> Result<(), Refusal> {
        let mut layers = UnionFind::new(self.nodes.len());
        for subgraph in &self.subgraphs[1..] {
            let Some(rank) = subgraph.own.get("rank").map(str::to_ascii_lowercase) else { continue };
            let first = subgraph.nodes.iter().next().copied();
            for &node in &subgraph.nodes {
                layers.union(node, first.unwrap_or(node));
                let entry = &mut self.import.entries[node].node;
                entry.outermost = outermost_layer(&rank).or(entry.outermost);
            }
        }
        for (node, mate) in layers.into_labeling().into_iter().enumerate().filter(|(node, mate)| node != mate) {
            let id = self.import.entries[mate].node.id.clone();
            self.import.spend_text(id.len(), &self.place())?;
            self.import.entries[node].node.same_layer_as = Some(id);
        }
        Ok(())
    }

    /// As in Graphviz, that of the graph goes before a subgraph's, and both before a node's own.
    fn add_orderings(&mut self) {
        let mut orderings = vec![self.subgraphs[0].own.ordering(); self.nodes.len()];
        for subgraph in &self.subgraphs[1..] {
            let Some(ordering) = subgraph.own.ordering() else { continue };
            for &node in &subgraph.nodes {
                orderings[node].get_or_insert(ordering);
            }
        }
        for ((entry, own), ordering) in self.import.entries.iter_mut().zip(&self.nodes).zip(orderings) {
            entry.node.keeps_edge_order = ordering.or(own.ordering()).unwrap_or_default();
        }
    }

    /// As in Graphviz, a node stays in the first cluster that claims it, and an empty cluster is not drawn.
    /// Returns the subgraph and the group's id for each cluster's name.
    fn add_clusters(&mut self) -> Result<HashMap<String, (usize, String)>, Refusal> {
        let (mut clusters, mut ids) = (HashMap::new(), vec![None; self.subgraphs.len()]);
        let mut homes = vec![0; self.nodes.len()];
        for (number, subgraph) in self.subgraphs.iter().enumerate().skip(1) {
            let is_cluster = subgraph.name.get(..7).is_some_and(|start| start.eq_ignore_ascii_case("cluster"))
                || subgraph.own.is_true("cluster");
            let parent = subgraph.around.iter().copied().rfind(|&outer| ids[outer].is_some()).unwrap_or(0);
            let members: Vec<usize> =
                subgraph.nodes.iter().copied().filter(|&node| is_cluster && homes[node] == parent).collect();
            if members.is_empty() {
                continue;
            }
            let mut names =
                [subgraph.name.clone()].into_iter().chain((number..).map(|count| format!("{}_{count}", subgraph.name)));
            let id = names.find(|id| self.import.find(id).is_none()).expect("the names never end");
            self.import.spend_text(subgraph.own.bytes(), &Location::Offset(subgraph.offset))?;
            let group = RequestNode {
                id: id.clone(),
                label: subgraph.own.label("label", &subgraph.name),
                style: appearance::of_cluster(&subgraph.own, self.import).unless_plain(),
                ..RequestNode::default()
            };
            self.import.spend_text(id.len() * members.len(), &Location::Offset(subgraph.offset))?;
            self.import.add(group, ids[parent].clone(), Location::Offset(subgraph.offset))?;
            members
                .into_iter()
                .for_each(|node| (homes[node], self.import.entries[node].parent) = (number, Some(id.clone())));
            clusters.entry(subgraph.name.clone()).or_insert((number, id.clone()));
            ids[number] = Some(id);
        }
        Ok(clusters)
    }
}
