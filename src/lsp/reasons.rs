//! The reasons that a hover shows: those of a block's arguments, and those on a flow's wires.

use indexmap::{IndexMap, IndexSet};
use petgraph::graph::EdgeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::describe::plain;
use super::values::MAX_WEIGHT;
use crate::blocks::Role;
use crate::model::index::{Mention, MentionKind};
use crate::model::{Graph, Term, Usage};

const MAX_REASONS: usize = 12;

/// The most wires that are named for one reason.
const MAX_SUBJECTS: usize = 3;

/// Each text, with the arguments and wires that it is given for.
type Reasons = IndexMap<String, IndexSet<String>>;

impl Analysis {
    /// A list in Markdown, or nothing. `terms` are the values of the name.
    pub fn reasons<'a>(&self, mention: &Mention, terms: impl Iterator<Item = &'a Term>) -> String {
        let mut reasons = Reasons::new();
        let own = self.program().documentation(mention.at.file, mention.at.span.start);
        // The text before a declaration is its documentation, which the hover has already.
        if mention.how == MentionKind::Names && !own.trim().is_empty() {
            reasons.insert(own, IndexSet::new());
        }
        for term in terms.filter(|term| term.weight() <= MAX_WEIGHT) {
            add_arguments(&self.run.graph, term, &mut reasons);
            add_wires(&self.run.graph, term, &mut reasons);
        }
        if reasons.is_empty() {
            return String::new();
        }
        let mut list = String::from("Reasons:");
        for (text, subjects) in reasons.iter().take(MAX_REASONS) {
            list += &format!("\n- {}{}", named(subjects), plain(&text.replace('\n', " ")));
        }
        if reasons.len() > MAX_REASONS {
            list += &format!("\n- and {} more", reasons.len() - MAX_REASONS);
        }
        list
    }
}

fn named(subjects: &IndexSet<String>) -> String {
    let shown = subjects.iter().take(MAX_SUBJECTS);
    let shown: Vec<_> = shown.map(|subject| format!("`{}`", subject.replace('`', "'"))).collect();
    match subjects.len() - shown.len() {
        _ if shown.is_empty() => String::new(),
        0 => format!("{}: ", shown.join(", ")),
        more => format!("{} and {more} more: ", shown.join(", ")),
    }
}

fn add_arguments(graph: &Graph, term: &Term, reasons: &mut Reasons) {
    let Some(block) = graph.block_of(term) else { return };
    let node = &graph.dag[block];
    let ports = node.definition().into_iter().flat_map(|own| &own.description.inputs);
    let shares =
        node.transfer().and_then(|block| block.shares).into_iter().flat_map(|it| it.iter());
    for name in ports.map(|port| &*port.name).chain(shares.map(|share| &**share)) {
        if let Some(text) = graph.argument_reason(block, name) {
            reasons.entry(text).or_default().insert(name.into());
        }
    }
}

fn add_wires(graph: &Graph, term: &Term, reasons: &mut Reasons) {
    let mut slots = FxHashSet::default();
    term.for_each_leaf(&mut |leaf| slots.extend(leaf.slot()));
    let blocks: FxHashSet<_> = slots.iter().map(|&slot| graph.owner(slot)).collect();
    let uses = blocks.into_iter().flat_map(|block| graph.dag.edges(block));
    let mut wires: Vec<_> = uses
        .filter(|edge| edge.weight().usage != Usage::Reading && slots.contains(&edge.weight().slot))
        .map(|edge| edge.id())
        .collect();
    wires.sort_unstable();
    for wire in wires {
        for text in graph.reasons(wire) {
            reasons.entry(text).or_default().insert(wire_name(graph, wire));
        }
    }
}

/// Such as `U1.dead → goal.safe`.
fn wire_name(graph: &Graph, wire: EdgeIndex) -> String {
    let edge = &graph.dag[wire];
    let taker = graph.taker(wire);
    let is_goal = graph.dag[taker].role() == Some(Role::Goal);
    let port = match edge.port_at_goal() {
        Some(port) if is_goal => format!(".{port}"),
        _ => String::new(),
    };
    format!("{} → {}{port}", graph.slot_name(edge.slot), graph.name(taker))
}
