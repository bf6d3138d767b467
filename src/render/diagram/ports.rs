//! The names by which links enter and leave a box.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Diagram;
use super::links::{Fate, Link};
use super::parts::{Kind, PartId};
use crate::blocks::Role;
use crate::model::{Slot, Term, push_key};

/// A box with more names on one side shows those that carry the most.
pub(super) const MAX_PORTS: usize = 12;

/// Stands for the ports beyond [`MAX_PORTS`]. No model can give a port this name by accident.
const OTHERS: &str = "(others)";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    In,
    Out,
}

struct Namer<'a> {
    diagram: &'a Diagram<'a>,
    side: Side,
    /// For each instance met so far, the slots at its ports.
    ports: FxHashMap<usize, FxHashMap<Slot, Rc<str>>>,
}

/// For each link, its port at the box around `members`. A link that no wire takes has the name
/// of its output, or else that of its fate. Only `most` names of each of the two sorts are kept.
pub(super) fn names(
    diagram: &Diagram,
    side: Side,
    links: &[(PartId, &Link)],
    most: usize,
) -> Vec<Rc<str>> {
    let mut namer = Namer { diagram, side, ports: FxHashMap::default() };
    let mut names: Vec<_> = links.iter().map(|&(part, link)| namer.name(part, link)).collect();
    for wired in [true, false] {
        let sort = || (0..links.len()).filter(|&index| links[index].1.to.is_some() == wired);
        let mut weights = IndexMap::<_, f64, FxBuildHasher>::default();
        for index in sort() {
            *weights.entry(names[index].clone()).or_default() += links[index].1.weight;
        }
        if weights.len() > most {
            weights.sort_by(|_, a, _, b| b.total_cmp(a));
            weights.truncate(if wired && most >= MAX_PORTS { most - 1 } else { 0 });
            let others = Rc::<str>::from(if weights.is_empty() { "" } else { OTHERS });
            for index in sort() {
                if !weights.contains_key(&names[index]) {
                    names[index] = if wired { others.clone() } else { end(links[index].1).into() };
                }
            }
        }
    }
    names
}

fn end(link: &Link) -> &'static str {
    match link.fate {
        Fate::Dropped => "dropped",
        Fate::Safe => "safe",
        Fate::Detected => "detected",
        _ => "unused",
    }
}

impl Namer<'_> {
    fn name(&mut self, part: PartId, link: &Link) -> Rc<str> {
        let graph = &self.diagram.run.graph;
        let parts = &self.diagram.parts;
        let target = link.to.filter(|_| self.side == Side::In);
        match parts[part].kind {
            Kind::Block(node) => match (target, graph.dag[node].definition()) {
                (Some(target), Some(block)) => {
                    let is_main = link.fate.is_flow()
                        && !matches!(block.role(), Role::Goal | Role::Mechanism)
                        || block.description.variadic && target.port == 0;
                    if is_main { "" } else { &*block.description.inputs[target.port].name }.into()
                }
                _ if link.fate == Fate::Protection => "protects".into(),
                _ => graph.output_name(link.slot).into(),
            },
            Kind::Component(instance) => {
                let side = self.side;
                let ports = self.ports.entry(instance).or_insert_with(|| {
                    let own = &graph.interfaces[instance];
                    let mut ports = FxHashMap::default();
                    let record = if side == Side::In { &own.inputs } else { &own.outputs };
                    gather(record, side, &mut String::new(), &mut ports);
                    ports
                });
                let arriving = target.and_then(|target| ports.get(&target.slot));
                let name: Rc<str> = match ports.get(&link.slot).or(arriving) {
                    Some(name) => name.clone(),
                    None if link.to.is_none() => end(link).into(),
                    // The body reads it from the top level, or arithmetic hides the port.
                    None if side == Side::In && link.fate == Fate::Protection => "by".into(),
                    None if side == Side::In => "".into(),
                    None => {
                        let whole = graph.slot_name(link.slot);
                        let own = graph.path(parts[part].scope);
                        whole.strip_prefix(&own).unwrap_or(&whole).trim_start_matches('.').into()
                    }
                };
                if link.fate != Fate::Protection {
                    return name;
                }
                // The link starts at an output of the mechanism, but stands for all of it.
                let output = format!(".{}", graph.output_name(link.slot));
                name.strip_suffix(&output).unwrap_or(&name).into()
            }
            Kind::List(_) | Kind::Model => {
                let inner = target.map_or(link.from, |target| target.part);
                parts.child_around(part, inner).map_or("".into(), |item| self.name(item, link))
            }
        }
    }
}

/// The items of a list share its name.
fn gather(term: &Term, side: Side, path: &mut String, ports: &mut FxHashMap<Slot, Rc<str>>) {
    if let Some(slot) = term.slot() {
        let name = path.trim_start_matches('.');
        ports
            .entry(slot)
            .and_modify(|first| {
                if side == Side::In && !first.split(", ").any(|known| known == name) {
                    *first = format!("{first}, {name}").into();
                }
            })
            .or_insert_with(|| name.into());
    }
    let length = path.len();
    for (index, item) in term.items().iter().enumerate() {
        if let Some(keys) = term.keys() {
            push_key(path, &keys[index]);
        }
        gather(item, side, path, ports);
        path.truncate(length);
    }
}
