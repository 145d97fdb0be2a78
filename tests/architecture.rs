//! Holds `src/` to the rules of docs/architecture.md: imports point down and form no cycle, and a type name means
//! one thing. Code under `#[cfg(test)]` is exempt.
//!
//! A file imports the files that define what it names. Declaring a module or re-exporting a name is no import.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use proc_macro2::{Spacing, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, ImplItem, Item, UseTree, Visibility};

/// From the top down.
const ROOMS: [&str; 7] = ["cli", "http", "jobs", "formats", "engine", "solver", "graph"];
const STAGES: [&str; 5] = ["compress", "place", "route", "label", "measure"];
const BELOW_THE_STAGES: [&str; 3] = ["stages", "search", "math"];

/// The segments of `a::b::c`. That of a module starts below `crate`.
type Path = Vec<String>;

/// What one file declares and names.
#[derive(Default)]
struct Module {
    file: String,
    children: Vec<String>,
    types: Vec<String>,
    /// The names that `use` brings in, re-exports included.
    aliases: BTreeMap<String, Path>,
    mentions: Vec<Path>,
}

impl Module {
    fn add_use(&mut self, tree: &UseTree, prefix: &[String], is_reexport: bool) {
        let extended = |segment: &syn::Ident| [prefix, &[segment.to_string()]].concat();
        let (alias, path) = match tree {
            UseTree::Path(step) => return self.add_use(&step.tree, &extended(&step.ident), is_reexport),
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(tree, prefix, is_reexport));
            }
            // Names are not followed through a glob, so even a public one counts as an import.
            UseTree::Glob(_) => return self.mentions.push([prefix, &["self".into()]].concat()),
            UseTree::Name(name) if name.ident == "self" => (prefix[prefix.len() - 1].clone(), extended(&name.ident)),
            UseTree::Name(name) => (name.ident.to_string(), extended(&name.ident)),
            UseTree::Rename(rename) => (rename.rename.to_string(), extended(&rename.ident)),
        };
        if !is_reexport {
            self.mentions.push(path.clone());
        }
        // `use name::name` would stand for itself without end.
        if path[0] != alias || self.children.contains(&alias) {
            self.aliases.insert(alias, path);
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        let (attributes, type_name) = match item {
            Item::Struct(item) => (&item.attrs, Some(&item.ident)),
            Item::Enum(item) => (&item.attrs, Some(&item.ident)),
            Item::Trait(item) => (&item.attrs, Some(&item.ident)),
            Item::Type(item) => (&item.attrs, Some(&item.ident)),
            Item::Const(item) => (&item.attrs, None),
            Item::Fn(item) => (&item.attrs, None),
            Item::Impl(item) => (&item.attrs, None),
            Item::Macro(item) => (&item.attrs, None),
            Item::Mod(item) => (&item.attrs, None),
            Item::Static(item) => (&item.attrs, None),
            Item::Use(item) => (&item.attrs, None),
            _ => return,
        };
        if !is_for_tests(attributes) {
            self.types.extend(type_name.map(ToString::to_string));
            visit::visit_item(self, item);
        }
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !matches!(item, ImplItem::Fn(method) if is_for_tests(&method.attrs)) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        assert!(item.content.is_none(), "{}: give `mod {}` a file of its own", self.file, item.ident);
        self.children.push(item.ident.to_string());
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&item.tree, &[], !matches!(item.vis, Visibility::Inherited));
    }

    /// The path in `pub(super)` imports nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    /// Finds the paths in the arguments of macros and attributes, which syn leaves unparsed.
    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        let mut path = Path::new();
        let mut continues = false;
        for token in tokens.clone() {
            match token {
                TokenTree::Ident(name) if std::mem::take(&mut continues) => path.push(name.to_string()),
                TokenTree::Ident(name) => self.mentions.push(std::mem::replace(&mut path, vec![name.to_string()])),
                TokenTree::Punct(mark) if mark.as_char() == ':' => continues |= mark.spacing() == Spacing::Joint,
                TokenTree::Group(group) => self.visit_token_stream(&group.stream()),
                _ => continues = false,
            }
        }
        self.mentions.push(path);
    }
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let mut conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    conditions.any(|condition| condition.parse_args::<syn::Ident>().is_ok_and(|name| name == "test"))
}

struct Crate(BTreeMap<Path, Module>);

impl Crate {
    /// Follows the `mod` items from lib.rs. `source_of` takes a file's name below src/.
    fn read(source_of: impl Fn(&str) -> Option<String>) -> Self {
        let mut modules = BTreeMap::new();
        let mut unread = vec![Path::new()];
        while let Some(path) = unread.pop() {
            let stem = if path.is_empty() { "lib".into() } else { path.join("/") };
            let files = [format!("{stem}.rs"), format!("{stem}/mod.rs")];
            let found = files.into_iter().find_map(|file| Some((source_of(&file)?, file)));
            let (source, file) = found.unwrap_or_else(|| panic!("{stem} has no file"));
            let syntax = syn::parse_file(&source).unwrap_or_else(|error| panic!("{file}: {error}"));
            let mut module = Module { file, ..Module::default() };
            module.visit_file(&syntax);
            unread.extend(module.children.iter().map(|child| [&path[..], std::slice::from_ref(child)].concat()));
            modules.insert(path, module);
        }
        Self(modules)
    }

    /// The module that defines what `path` means in the module `from`. For another crate's item, that is `from`.
    fn definer(&self, from: &[String], path: &[String]) -> Path {
        let Some((first, rest)) = path.split_first() else { return from.to_vec() };
        let module = &self.0[from];
        match first.as_str() {
            "crate" => self.definer(&[], rest),
            "super" => self.definer(&from[..from.len() - 1], rest),
            "self" => self.definer(from, rest),
            _ if module.children.contains(first) => self.definer(&[from, &path[..1]].concat(), rest),
            _ => match module.aliases.get(first) {
                Some(target) => self.definer(from, &[target, rest].concat()),
                None => from.to_vec(),
            },
        }
    }

    /// Pairs of an importing and an imported module.
    fn imports(&self) -> BTreeSet<(Path, Path)> {
        let mut imports = BTreeSet::new();
        for (from, module) in &self.0 {
            // A lone name that no `use` brought in is local, even if a child is called the same.
            let is_local = |path: &Path| matches!(&path[..], [name] if !module.aliases.contains_key(name));
            let definers = module.mentions.iter().filter(|path| !is_local(path)).map(|path| self.definer(from, path));
            imports.extend(definers.filter(|to| to != from).map(|to| (from.clone(), to)));
        }
        imports
    }

    fn describe(&self, (from, to): &(Path, Path)) -> String {
        format!("{} imports {}", self.0[from].file, self.0[to].file)
    }

    /// The imports that lie on a cycle.
    fn cycles(&self) -> Vec<String> {
        let imports = self.imports();
        let mut graph = DiGraph::<(), ()>::new();
        let vertices: BTreeMap<&Path, _> = self.0.keys().map(|path| (path, graph.add_node(()))).collect();
        graph.extend_with_edges(imports.iter().map(|(from, to)| (vertices[from], vertices[to])));
        let components = tarjan_scc(&graph);
        let component_of = |path: &Path| components.iter().position(|component| component.contains(&vertices[path]));
        let on_cycles = imports.iter().filter(|(from, to)| component_of(from) == component_of(to));
        on_cycles.map(|import| self.describe(import)).collect()
    }

    fn forbidden_imports(&self) -> Vec<String> {
        self.imports().iter().filter(|(from, to)| is_forbidden(from, to)).map(|import| self.describe(import)).collect()
    }

    fn repeated_type_names(&self) -> Vec<String> {
        let mut files = BTreeMap::<&str, Vec<&str>>::new();
        for module in self.0.values() {
            for name in &module.types {
                files.entry(name).or_default().push(&module.file);
            }
        }
        files.retain(|_, files| files.len() > 1);
        files.iter().map(|(name, files)| format!("{name} is defined in {}", files.join(" and "))).collect()
    }
}

fn is_forbidden(from: &[String], to: &[String]) -> bool {
    let depth = |path: &[String]| {
        let room = path.first()?;
        Some(ROOMS.iter().position(|known| known == room).unwrap_or_else(|| panic!("add `{room}` to ROOMS")))
    };
    match (from, to) {
        ([room, part, ..], [other_room, other_part, ..]) if room == "engine" && other_room == "engine" => {
            let is_bound = STAGES.contains(&part.as_str()) || BELOW_THE_STAGES.contains(&part.as_str());
            is_bound && part != other_part && (other_part == "pipeline" || STAGES.contains(&other_part.as_str()))
        }
        _ => depth(to) < depth(from),
    }
}

fn gridloom() -> Crate {
    Crate::read(|file| std::fs::read_to_string(format!("{}/src/{file}", env!("CARGO_MANIFEST_DIR"))).ok())
}

#[track_caller]
fn assert_none(findings: Vec<String>) {
    assert!(findings.is_empty(), "\n{}\n", findings.join("\n"));
}

#[test]
fn no_files_import_each_other() {
    assert_none(gridloom().cycles());
}

#[test]
fn imports_point_down() {
    assert_none(gridloom().forbidden_imports());
}

#[test]
fn no_type_name_is_defined_twice() {
    assert_none(gridloom().repeated_type_names());
}

fn example(files: &[(&str, &str)]) -> Crate {
    Crate::read(|wanted| files.iter().find(|(file, _)| *file == wanted).map(|(_, source)| source.to_string()))
}

#[test]
fn a_cycle_is_found_through_reexports_code_and_macros() {
    let found = example(&[
        ("lib.rs", "mod a; mod b; mod c; pub use b::B;"),
        ("a.rs", "use crate::B; pub struct A;"),
        ("b.rs", "use super::c; pub struct B(c::C);"),
        ("c.rs", "pub struct C; fn f() { dbg!(crate::a::A); }"),
    ]);
    assert_eq!(found.cycles(), ["a.rs imports b.rs", "b.rs imports c.rs", "c.rs imports a.rs"]);
}

#[test]
fn a_parent_imports_its_child_only_by_using_it_outside_tests() {
    let cycles = |parent| example(&[("lib.rs", parent), ("a.rs", "use super::Shared; pub struct A;")]).cycles();
    assert_none(cycles("mod a; pub use a::A; struct Shared; fn f(a: u8) -> u8 { a } #[cfg(test)] fn g(_: A) {}"));
    assert_eq!(cycles("mod a; pub use a::A; struct Shared(A);"), ["lib.rs imports a.rs", "a.rs imports lib.rs"]);
}

#[test]
fn imports_that_point_up_or_across_are_found() {
    let found = example(&[
        ("lib.rs", "mod engine; mod graph;"),
        ("graph.rs", "use crate::engine::Context;"),
        ("engine/mod.rs", "mod math; mod pipeline; mod place; mod route; pub use pipeline::Context;"),
        ("engine/pipeline.rs", "use super::{place::P, route::R}; pub struct Context;"),
        ("engine/place.rs", "use super::{math::M, route::R}; use crate::graph::G;"),
        ("engine/route.rs", "use super::Context;"),
        ("engine/math.rs", "use super::place::*;"),
    ]);
    let expected = [
        "engine/math.rs imports engine/place.rs",
        "engine/place.rs imports engine/route.rs",
        "engine/route.rs imports engine/pipeline.rs",
        "graph.rs imports engine/pipeline.rs",
    ];
    assert_eq!(found.forbidden_imports(), expected);
}

#[test]
fn a_repeated_name_is_found_unless_it_is_associated_or_in_a_test() {
    let found = example(&[
        ("lib.rs", "mod a; struct Twice; struct Once; #[cfg(test)] mod tests { struct Once; }"),
        ("a.rs", "fn f() { type Twice = u8; } impl T for u8 { type Once = u8; }"),
    ]);
    assert_eq!(found.repeated_type_names(), ["Twice is defined in lib.rs and a.rs"]);
}
