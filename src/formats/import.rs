//! What the readers of other formats build a request in. It keeps to the limits as it grows, and leads
//! faults back to their place in the file.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::text::fault_after;
use crate::graph::fault::{Cause, Fault, Refusal, quoted};
use crate::graph::limits::Limits;
use crate::graph::options::{Algorithm, Flow, RequestOptions};
use crate::graph::request::{Padding, Request, RequestEdge, RequestGraph, RequestGroup, RequestNode};
use crate::graph::unmet::has_no_effect;
use crate::graph::{Task, limits};

/// Text that a file's shorthand may expand to, in bodies: a default label is repeated on every node.
const MOST_TEXT: usize = 4;

#[derive(Clone, Debug)]
pub enum Location {
    /// In bytes from the start of the text.
    Offset(usize),
    Pointer(String),
}

/// A node or, once it has members or is marked so, a group.
pub struct Entry {
    pub node: RequestNode,
    pub parent: Option<String>,
    pub is_group: bool,
    /// What holds inside it, if it is a group.
    pub inside: GroupWishes,
    place: Location,
}

/// As in a request's group.
#[derive(Clone, Copy, Default)]
pub struct GroupWishes {
    pub flow: Option<Flow>,
    pub spacing: Option<f64>,
    pub layer_spacing: Option<f64>,
    pub padding: Option<Padding>,
    pub least_size: [f64; 2],
}

pub struct Import<'t> {
    text: &'t str,
    limits: Limits,
    pub directed: Option<bool>,
    pub title: Option<String>,
    pub options: RequestOptions,
    /// The caller's, which overrides the file's.
    pub sent_flow: Option<Flow>,
    /// The way that the file's own tool lays it out, if the file names none.
    pub usual_flow: Option<Flow>,
    /// The file's own tool minds the order in which things are written.
    pub has_written_order: bool,
    pub entries: Vec<Entry>,
    numbers: HashMap<String, usize>,
    pub edges: Vec<RequestEdge>,
    edge_places: Vec<Location>,
    text_bytes: usize,
    /// Each with whether it is only the name of a wish that is not honoured.
    warnings: BTreeSet<(bool, String)>,
}

impl<'t> Import<'t> {
    pub fn new(text: &'t str, limits: Limits) -> Self {
        let (warnings, options) = Default::default();
        // Room that is not used costs nothing, while growing copies all that is there.
        let [nodes, edges] = [limits.max_nodes, limits.max_edges].map(|most| most.min(text.len() / 16));
        let (entries, edge_places, edges) =
            (Vec::with_capacity(nodes), Vec::with_capacity(edges), Vec::with_capacity(edges));
        let numbers = HashMap::with_capacity_and_hasher(nodes, Default::default());
        Self {
            text,
            limits,
            directed: None,
            title: None,
            options,
            sent_flow: None,
            usual_flow: None,
            has_written_order: false,
            entries,
            numbers,
            edges,
            edge_places,
            text_bytes: 0,
            warnings,
        }
    }

    pub fn refuse(&self, cause: Cause, place: &Location, detail: impl Into<String>) -> Refusal {
        Refusal { cause, faults: vec![locate(self.text, place, detail.into())] }
    }

    pub fn within(&self, limit: usize, count: usize, things: &str, place: &Location) -> Result<(), Refusal> {
        let detail = || format!("there are more {things} than the limit of {limit}");
        if count <= limit { Ok(()) } else { Err(self.refuse(Cause::TooLarge, place, detail())) }
    }

    /// Counts text that is copied from elsewhere in the file.
    pub fn spend_text(&mut self, bytes: usize, place: &Location) -> Result<(), Refusal> {
        self.text_bytes += bytes;
        self.within(MOST_TEXT * self.limits.max_body_bytes, self.text_bytes, "bytes of repeated text", place)
            .map_err(|refusal| refusal.by("four times --max-body-bytes"))
    }

    /// For a wish about the layout that is not honoured.
    pub fn warn(&mut self, wish: &str) {
        self.note((true, wish.to_owned()));
    }

    pub fn remark(&mut self, warning: String) {
        self.note((false, warning));
    }

    fn note(&mut self, warning: (bool, String)) {
        if self.warnings.len() < limits::REMARKS {
            self.warnings.insert(warning);
        }
    }

    /// For what the file's own tool would show.
    pub fn leave_undrawn(&mut self, what: &str) {
        self.remark(format!("{what} is not drawn"));
    }

    /// For a value that is there, but means nothing to us.
    pub fn pass_over(&mut self, name: &str, value: &str) {
        self.remark(format!("the {name} {} cannot be read, and is passed over", quoted(value)));
    }

    pub fn find(&self, id: &str) -> Option<usize> {
        self.numbers.get(id).copied()
    }

    /// A second entry with one id is refused when the request is checked.
    pub fn add(&mut self, node: RequestNode, parent: Option<String>, place: Location) -> Result<usize, Refusal> {
        self.within(self.limits.max_nodes + limits::GROUPS, self.entries.len() + 1, "nodes and groups", &place)
            .map_err(|refusal| refusal.by("--max-nodes, and the groups"))?;
        self.spend_text(parent.as_ref().map_or(0, String::len), &place)?;
        self.numbers.entry(node.id.clone()).or_insert(self.entries.len());
        self.entries.push(Entry { node, parent, is_group: false, inside: GroupWishes::default(), place });
        Ok(self.entries.len() - 1)
    }

    /// For formats in which naming a node makes it.
    pub fn find_or_add(&mut self, id: &str, place: Location) -> Result<usize, Refusal> {
        self.find(id)
            .map_or_else(|| self.add(RequestNode { id: id.to_owned(), ..RequestNode::default() }, None, place), Ok)
    }

    pub fn add_edge(&mut self, edge: RequestEdge, place: Location) -> Result<(), Refusal> {
        self.within(self.limits.max_edges, self.edges.len() + 1, "edges", &place)
            .map_err(|refusal| refusal.by("--max-edges"))?;
        let optional = [&edge.label, &edge.source_port, &edge.target_port].into_iter().flatten();
        self.spend_text(optional.chain([&edge.source, &edge.target]).map(String::len).sum(), &place)?;
        self.edges.push(edge);
        self.edge_places.push(place);
        Ok(())
    }

    /// For formats whose positions are relative to the parent.
    pub fn make_positions_absolute(&mut self) {
        let parent = |&entry: &usize| self.find(self.entries[entry].parent.as_deref()?);
        let absolute = |entry: usize| {
            let lineage = std::iter::successors(Some(entry), parent)
                .take(limits::GROUP_LEVELS + 1)
                .map(|entry| &self.entries[entry].node);
            lineage.fold([0.0; 2], |[x, y], node| [x + node.x.unwrap_or(0.0), y + node.y.unwrap_or(0.0)])
        };
        let positions: Vec<[f64; 2]> = (0..self.entries.len()).map(absolute).collect();
        for (Entry { node, .. }, [x, y]) in self.entries.iter_mut().zip(positions) {
            (node.x, node.y) = (node.x.and(Some(x)), node.y.and(Some(y)));
        }
    }

    /// The caller's options, then the file's, then what the file's own tool would do.
    fn options_under(&mut self, sent: RequestOptions) -> RequestOptions {
        self.options.of_file.layer_gap.take_if(|_| sent.spacing.is_some());
        self.options.of_file.prefers_layers &= sent.algorithm.is_none();
        let named = sent.or(std::mem::take(&mut self.options));
        let algorithm = named.algorithm.unwrap_or(Algorithm::Auto);
        let reads_structure = algorithm.reads("writtenOrder");
        named.or(RequestOptions {
            algorithm: Some(algorithm),
            flow: self.usual_flow.filter(|_| reads_structure),
            written_order: (self.has_written_order && reads_structure).then_some(true),
            ..RequestOptions::default()
        })
    }

    /// `options` override the file's own.
    pub fn into_task(mut self, options: RequestOptions, mut warnings: Vec<String>) -> Result<Task, Refusal> {
        let options = self.options_under(options);
        let mut members = vec![Vec::new(); self.entries.len()];
        for entry in &self.entries {
            if let Some(parent) = &entry.parent {
                let unknown =
                    || self.refuse(Cause::Impossible, &entry.place, format!("no node has the id {}", quoted(parent)));
                members[self.find(parent).ok_or_else(unknown)?].push(entry.node.id.clone());
            }
        }
        // Several formats let edges repeat an id, which then names none of them.
        let mut taken = HashSet::default();
        self.edges.iter_mut().for_each(|edge| edge.id = edge.id.take().filter(|id| taken.insert(id.clone())));

        let (mut groups, mut node_places, mut group_places) =
            (Vec::new(), Vec::with_capacity(members.len()), Vec::new());
        let mut members = members.into_iter();
        // Collecting reuses the entries' memory.
        let nodes = self.entries.into_iter().filter_map(|Entry { node, is_group, inside, place, .. }| {
            let members = members.next()?;
            if !is_group && members.is_empty() {
                node_places.push(place);
                return Some(node);
            }
            let RequestNode { id, label, label_size, ports, port_order, partition, style, data, .. } = node;
            let GroupWishes { flow, spacing, layer_spacing, padding, least_size } = inside;
            groups.push(RequestGroup {
                id,
                label,
                label_size,
                members,
                flow,
                spacing,
                layer_spacing,
                padding,
                least_size,
                partition,
                ports,
                port_order,
                style,
                data,
                ..RequestGroup::default()
            });
            group_places.push(place);
            None
        });
        let graph = RequestGraph {
            directed: self.directed,
            title: self.title,
            nodes: nodes.collect(),
            groups,
            edges: self.edges,
            constraints: Vec::new(),
        };
        let word = |(is_wish, text): (bool, String)| {
            if is_wish { has_no_effect(&text, options.algorithm.unwrap_or_default()) } else { text }
        };
        warnings.extend(self.warnings.into_iter().map(word));
        let place_of = |pointer: &str| {
            let mut steps = pointer.strip_prefix("/graph/")?.split('/');
            let places = match steps.next()? {
                "nodes" => &node_places,
                "groups" => &group_places,
                _ => &self.edge_places,
            };
            Some((places.get(steps.next()?.parse::<usize>().ok()?)?, steps.next().unwrap_or_default().to_owned()))
        };
        Task::new(Request { graph, options: Some(options) }, warnings, &self.limits).map_err(|mut refusal| {
            for fault in &mut refusal.faults {
                if let Some((place, key)) = place_of(&fault.pointer) {
                    *fault = locate(self.text, place, format!("{key}: {}", fault.detail));
                }
            }
            refusal
        })
    }
}

fn locate(text: &str, place: &Location, detail: String) -> Fault {
    match place {
        Location::Offset(offset) => fault_after(&text[..text.floor_char_boundary(*offset)], detail),
        Location::Pointer(pointer) => Fault::new(pointer, detail),
    }
}
