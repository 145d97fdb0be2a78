//! ELK JSON, in its present form and in KLay's older one. `docs/elk.md` has what each option becomes.

mod catalogue;
mod edges;
mod ends;
mod labels;
mod nodes;
mod options;
mod ports;
mod settings;
mod sizes;
mod writer;

use super::document::{self, Element};
use super::import::Import;
use crate::graph::fault::Refusal;
use options::Defaults;
use settings::Level;
pub use writer::write;

/// Which way a group's content runs depends on the edges, so the groups' settings come last.
pub fn read(source: &str, import: &mut Import) -> Result<(), Refusal> {
    let root = document::object(source, import)?;
    let defaults = Defaults::of(&root);
    options::check(&root, import);
    let level = Level::of_root(&defaults.under(&root), import);
    let mut tree = nodes::read(&Element::root(&root), &defaults, level, import)?;
    import.make_positions_absolute();
    edges::read(&Element::root(&root), &defaults, &mut tree, import)?;
    tree.apply_group_settings(import);
    Ok(())
}
