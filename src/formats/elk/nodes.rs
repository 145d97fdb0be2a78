//! Reads ELK's nodes, with their labels and ports.

use foldhash::HashMap;

use super::labels::{self, Label, LabelPlacement, Stack};
use super::options::{self, Defaults, ElkOptions};
use super::ports::{self, ElkPort};
use super::settings::Level;
use super::sizes::NodeContent;
use crate::formats::borrowed_json::{BorrowedJson, Json};
use crate::formats::document::{self, Element, length};
use crate::formats::import::{GroupWishes, Import};
use crate::graph::fault::Refusal;
use crate::graph::geometry::{End, Size};
use crate::graph::request::{RequestNode, RequestPort};
use crate::graph::{OutermostLayer, text};

/// The nodes that have been read, numbered as the import's entries.
pub struct NodeTree<'d> {
    root: Level,
    parents: Vec<Option<usize>>,
    /// Parents come first.
    groups: Vec<GroupNode<'d>>,
    /// For each node, whether its parent lets its edges share a trunk, if the root says otherwise.
    pub merges: Vec<Option<bool>>,
    is_crossed: Vec<bool>,
    /// By a port's id, its node.
    pub owners: HashMap<String, usize>,
}

struct GroupNode<'d> {
    entry: usize,
    options: ElkOptions<'d>,
    label_bands: [f64; 4],
    least_size: Size,
}

pub fn read<'d>(
    root: &Element,
    defaults: &'d Defaults,
    level: Level,
    import: &mut Import,
) -> Result<NodeTree<'d>, Refusal> {
    let (parents, groups, merges, is_crossed, owners) = Default::default();
    let mut tree = NodeTree { root: level, parents, groups, merges, is_crossed, owners };
    tree.read_children(root, None, defaults, import)?;
    make_room_for_ports(import);
    Ok(tree)
}

impl<'d> NodeTree<'d> {
    /// The JSON reader's limit on depth bounds the recursion.
    fn read_children(
        &mut self,
        parent: &Element,
        entry: Option<usize>,
        defaults: &'d Defaults,
        import: &mut Import,
    ) -> Result<(), Refusal> {
        let around = defaults.under(parent.value);
        let merges =
            Some(around.is_on("layered.mergeEdges")).filter(|&own| entry.is_some() && own != self.root.merges_edges);
        for child in parent.get("children").list()? {
            let own = RequestNode {
                is_listed_in_group: entry.is_some(),
                ..self.read_node(&child, &around, defaults, import)?
            };
            let parent_id = entry.map(|entry| import.entries[entry].node.id.clone());
            let number = import.add(own, parent_id, child.place())?;
            self.parents.push(entry);
            self.merges.push(merges);
            self.is_crossed.push(false);
            self.read_children(&child, Some(number), defaults, import)?;
        }
        Ok(())
    }

    /// It is to be the next entry.
    fn read_node(
        &mut self,
        element: &Element,
        around: &ElkOptions,
        defaults: &'d Defaults,
        import: &mut Import,
    ) -> Result<RequestNode, Refusal> {
        let (id, value, entry) = (element.id("id")?, element.value, import.entries.len());
        check_with_labels(value, import);
        let options = defaults.under(value);
        let is_group = value["children"].as_list().is_some_and(|children| !children.is_empty());
        let given_size = ["width", "height"].map(|key| document::size([&value[key]], import));
        let label_gap = around.gap("spacing.labelLabel");

        let (mut ports, mut port_sizes): (Vec<RequestPort>, Vec<Size>) = Default::default();
        for (place, element) in element.get("ports").list()?.enumerate() {
            check_with_labels(element.value, import);
            let port = ElkPort { value: element.value, options: defaults.under(element.value), node: &options };
            self.owners.insert(element.id("id")?, entry);
            ports.push(port.read(element.id("id")?, place, given_size.map(Option::unwrap_or_default), label_gap));
            port_sizes.push(port.size());
        }

        let labels = labels::of_node(value, defaults, if is_group { text::TITLE } else { text::NODE });
        if is_group && labels.iter().any(Label::is_outside) {
            import.remark("a label outside a node with children stands inside it".to_owned());
        }
        let content =
            NodeContent { options: &options, around, labels: &labels, ports: ports.iter().zip(port_sizes).collect() };
        let [width, height] = content.fitted_size().map_or(given_size, |size| size.map(Some));
        let (label_bands, least_size) = (content.label_bands(), content.least_size());
        let [x, y] = self.position(value, &options);
        let node = RequestNode {
            id,
            width,
            height,
            x,
            y,
            fixed: options.flag("stress.fixed"),
            port_order: ports::order(&options, &ports),
            ports,
            outermost: outermost_layer(&options),
            partition: options
                .number("partitioning.partition")
                .filter(|_| self.root.has_partitions || around.is_on("partitioning.activate"))
                .map(|number| number as i32),
            ..labelled(&labels, label_gap, is_group)
        };
        if is_group && node.outermost.is_some() {
            import.remark("the `layerConstraint` of a node with children is not honoured".to_owned());
        }
        self.groups.extend(is_group.then_some(GroupNode { entry, options, label_bands, least_size }));
        Ok(node)
    }

    /// Where an algorithm needs one, ELK takes a missing coordinate for 0.
    fn position(&self, node: &BorrowedJson, options: &ElkOptions) -> [Option<f64>; 2] {
        let given = ["x", "y"].map(|key| length(&node[key]).or(self.root.family.needs_positions().then_some(0.0)));
        options.pair("position").map_or(given, |position| position.map(Some))
    }

    /// Notes the groups that an edge between two nodes leaves or enters.
    pub fn cross(&mut self, ends: [usize; 2]) {
        let lineages = ends.map(|end| Vec::from_iter(std::iter::successors(Some(end), |&entry| self.parents[entry])));
        let shared = lineages[0].iter().rev().zip(lineages[1].iter().rev()).take_while(|(a, b)| a == b).count();
        for lineage in lineages {
            for &group in lineage[..lineage.len() - shared].iter().skip(1) {
                self.is_crossed[group] = true;
            }
        }
    }

    pub fn apply_group_settings(&self, import: &mut Import) {
        let mut levels: HashMap<usize, Level> = HashMap::default();
        for &GroupNode { entry, ref options, label_bands, least_size } in &self.groups {
            let around = self.parents[entry].map_or(self.root, |parent| levels[&parent]);
            let (level, wishes) = around.of_group(options, self.is_crossed[entry], label_bands, import);
            levels.insert(entry, level);
            import.entries[entry].inside = GroupWishes { least_size, ..wishes };
        }
    }
}

pub fn check_with_labels(element: &BorrowedJson, import: &mut Import) {
    for own in std::iter::once(element).chain(element["labels"].as_list().into_iter().flatten()) {
        options::check(own, import);
    }
}

/// A port at the edge of the drawing lies within its padding.
fn make_room_for_ports(import: &mut Import) {
    let ports = import.entries.iter().flat_map(|entry| &entry.node.ports);
    let reach = ports.map(|port| port.reach).fold(0.0, f64::max).ceil();
    import.options.of_file.margins = import.options.of_file.margins.map(|margins| margins.map(|margin| margin + reach));
}

fn outermost_layer(options: &ElkOptions) -> Option<OutermostLayer> {
    let word = options.word("layered.layering.layerConstraint").filter(|&word| word != "NONE")?;
    Some(OutermostLayer {
        end: End::hi_if(word.starts_with("LAST")),
        is_alone: word.ends_with("SEPARATE"),
        is_local: true,
    })
}

/// The first label outside says where all of those stand. If some stand inside too, only the size of those outside counts.
fn labelled(labels: &[Label], gap: f64, is_group: bool) -> RequestNode {
    let inside = Stack::of(labels, gap, |label| is_group || !label.is_outside());
    let outside = Stack::of(labels, gap, |label| !is_group && label.is_outside());
    let Some(LabelPlacement::Outside { side, flush }) = outside.labels.first().map(|label| label.placement) else {
        return RequestNode { label: inside.text(), label_size: inside.measured_size(), ..RequestNode::default() };
    };
    RequestNode {
        outside_label: inside.text().and(outside.text()),
        label: inside.text().or(outside.text()),
        label_size: outside.measured_size(),
        label_side: Some(side),
        label_flush: flush,
        ..RequestNode::default()
    }
}
