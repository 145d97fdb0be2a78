//! Where edges meet the upper and the lower side of each row. Along a side they come in the order of their far
//! ends, so they cross exactly as the order says.

use std::collections::HashSet;
use std::ops::Range;

use super::scene::Scene;
use crate::engine::route::crowding::is_crowded;
use crate::engine::stages::proper_graph::{Kind, LOWER, UPPER};
use crate::graph::geometry::X;

const WIDEST_PITCH: f64 = 20.0;
const SLIDING_PITCH: f64 = 10.0;
/// Below this, edges that may share a trunk do.
const LEAST_PITCH: f64 = 5.0;
/// Below this, two lines look like one.
pub const BARE_PITCH: f64 = 2.0;

pub struct Terminal {
    pub vertex: usize,
    /// From the vertex's line.
    pub offset: f64,
    /// It serves several edges, or keeps clear of a title.
    pub is_held: bool,
    /// The terminals of its side of its row.
    line: usize,
}

#[derive(Default)]
pub struct Terminals {
    pub all: Vec<Terminal>,
    /// For each segment of an edge that is not level, those at its ends.
    pub of_segment: Vec<Option<[usize; 2]>>,
    /// For each edge with a stub.
    pub of_stub: Vec<usize>,
    /// For each row, those on its upper and then on its lower side.
    pub lines: Vec<Range<usize>>,
    pub overcrowded: bool,
}

/// An edge, with its segment unless this is its stub.
type Attachment = (usize, Option<usize>);

impl Terminals {
    pub fn new(scene: &Scene) -> Self {
        let (proper, graph) = (scene.proper, scene.graph);
        let mut terminals = Self {
            of_segment: vec![None; proper.segments.len()],
            of_stub: vec![0; graph.edges.len()],
            ..Self::default()
        };
        let mut stubs: Vec<((usize, usize), usize)> =
            proper.paths.iter().enumerate().filter_map(|(edge, path)| Some((path.stub?, edge))).collect();
        stubs.sort_unstable();
        let degrees = graph.degrees();

        let mut attachments: Vec<Attachment> = Vec::new();
        for (row, side) in scene.order.rows.iter().flat_map(|row| [(row, UPPER), (row, LOWER)]) {
            let first = terminals.all.len();
            for &vertex in row {
                attachments.clear();
                let threads = proper.vertices[vertex].segments[side]
                    .iter()
                    .filter_map(|&segment| Some((proper.segments[segment].edge?, Some(segment))));
                attachments.extend(threads.filter(|&(edge, _)| !scene.is_level[edge]));
                attachments.sort_by_key(|(_, segment)| {
                    segment.map(|segment| scene.order.positions[proper.segments[segment].ends[side]])
                });
                let own_stubs = stubs[stubs.partition_point(|stub| stub.0 < (vertex, side))..]
                    .iter()
                    .take_while(|stub| stub.0 == (vertex, side));
                attachments.extend(own_stubs.map(|&(_, edge)| (edge, None)));
                match proper.vertices[vertex].kind {
                    _ if attachments.is_empty() => {}
                    Kind::Node(node) => {
                        let size = scene.size(node);
                        let is_crowded = is_crowded(degrees[node], size);
                        let shares = is_crowded && attachments.len() as f64 * LEAST_PITCH > size[X];
                        let ports =
                            if shares { trunks(scene, node, &attachments) } else { attachments.chunks(1).collect() };
                        terminals.spread(vertex, side, &ports, size[X]);
                    }
                    _ => terminals.spread(vertex, side, &[&attachments], 0.0),
                }
            }
            terminals.lines.push(first..terminals.all.len());
        }
        terminals
    }

    fn spread(&mut self, vertex: usize, side: usize, ports: &[&[Attachment]], width: f64) {
        let count = ports.len() as f64;
        let roomy = (width / (count + 1.0)).min(WIDEST_PITCH);
        let pitch = if roomy >= 6.0 { (roomy / 2.0).floor() * 2.0 } else { (width / count * 4.0).floor() / 4.0 };
        self.overcrowded |= ports.len() > 1 && pitch < BARE_PITCH;
        for (index, port) in ports.iter().enumerate() {
            for &(edge, segment) in *port {
                match segment {
                    Some(segment) => self.of_segment[segment].get_or_insert_default()[1 - side] = self.all.len(),
                    None => self.of_stub[edge] = self.all.len(),
                }
            }
            let offset = (index as f64 - (count - 1.0) / 2.0) * pitch;
            self.all.push(Terminal { vertex, offset, is_held: port.len() > 1, line: self.lines.len() });
        }
    }

    /// Each terminal's place. Ports slide along their nodes where that makes an edge straight.
    pub fn places(&self, scene: &Scene, columns: &[f64]) -> Vec<f64> {
        let mut places: Vec<f64> = self.all.iter().map(|terminal| columns[terminal.vertex] + terminal.offset).collect();
        let range = |index: usize, places: &[f64]| {
            let (Terminal { vertex, is_held, line, .. }, place) = (&self.all[index], places[index]);
            let (Kind::Node(node), false) = (scene.proper.vertices[*vertex].kind, is_held) else { return [place; 2] };
            let neighbour = |at: usize| self.lines[*line].contains(&at).then(|| places[at]);
            let half = if scene.graph.nodes[node].is_pointed { 0.0 } else { scene.size(node)[X] * 0.4 - 2.0 };
            let least = neighbour(index.wrapping_sub(1))
                .map_or(f64::MIN, |before| before + SLIDING_PITCH)
                .max(columns[*vertex] - half);
            let most =
                neighbour(index + 1).map_or(f64::MAX, |after| after - SLIDING_PITCH).min(columns[*vertex] + half);
            [least.ceil().min(place), most.floor().max(place)]
        };
        let threads = || self.of_segment.iter().flatten().filter(|_| scene.is_orthogonal);
        // A port that has moved may have made room for its neighbour.
        for &[upper, lower] in threads().chain(threads().rev()) {
            let [above, below] = [upper, lower].map(|end| range(end, &places));
            let (least, most) = (above[0].max(below[0]), above[1].min(below[1]));
            if least <= most && places[upper] != places[lower] {
                let place = ((places[upper] + places[lower]) / 2.0).round().clamp(least, most);
                (places[upper], places[lower]) = (place, place);
            }
        }
        places
    }
}

/// Runs of edges that all leave the node or all arrive, and of which no two are parallel.
fn trunks<'a>(scene: &Scene, node: usize, attachments: &'a [Attachment]) -> Vec<&'a [Attachment]> {
    let (mut trunks, mut start, mut ends) = (Vec::new(), 0, HashSet::new());
    let way = |&(edge, _): &Attachment| {
        let path = &scene.proper.paths[edge];
        (path.tips[0].1 != path.tips[1].1).then(|| scene.graph.edges[edge].source == node)
    };
    for (index, attachment) in attachments.iter().enumerate() {
        let own = scene.graph.edges[attachment.0].ends();
        if index > start
            && (way(attachment).is_none() || way(attachment) != way(&attachments[start]) || ends.contains(&own))
        {
            trunks.push(&attachments[start..index]);
            (start, ends) = (index, HashSet::new());
        }
        ends.insert(own);
    }
    trunks.push(&attachments[start..]);
    trunks
}
