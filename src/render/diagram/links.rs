//! Every use of one block's output by another, and where its faults end.

use rustc_hash::FxHashSet;

use super::parts::{PartId, Parts};
use super::reach::{Along, leading_to};
use crate::blocks::{FaultClass, PortKind, Role, asil};
use crate::eval::Run;
use crate::model::{Graph, Node, NodeId, NodeKind, Slot, Term, Usage};

/// The worst outcome that the wiring leaves open to a flow, whatever its rate. Worse is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Fate {
    /// No flow: a number, or a fault tree's event.
    Value,
    /// No flow: a block names a mechanism with `by:`.
    Protection,
    /// In a model without a goal.
    Unjudged,
    Dropped,
    /// It is not safety related for any goal.
    Unrelated,
    Safe,
    Detected,
    Latent,
    Residual,
}

impl Fate {
    pub fn is_flow(self) -> bool {
        !matches!(self, Self::Value | Self::Protection)
    }
}

impl From<FaultClass> for Fate {
    fn from(class: FaultClass) -> Self {
        match class {
            FaultClass::Residual => Self::Residual,
            FaultClass::Latent => Self::Latent,
            FaultClass::Detected => Self::Detected,
            FaultClass::Safe => Self::Safe,
        }
    }
}

/// Where a flow leads, and how much one FIT of it counts when a large diagram picks what to show.
#[derive(Clone, Copy)]
struct Prospect {
    fate: Fate,
    display_weight: f64,
}

impl Prospect {
    /// A harmless flow only breaks ties, however large it is.
    fn at_port(class: FaultClass) -> Self {
        let display_weight = match class {
            FaultClass::Residual => 1.0,
            FaultClass::Latent => 1e-2,
            FaultClass::Detected | FaultClass::Safe => HARMLESS_WEIGHT,
        };
        Self { fate: class.into(), display_weight }
    }

    fn worse(self, other: Self) -> Self {
        let display_weight = self.display_weight.max(other.display_weight);
        Self { fate: self.fate.max(other.fate), display_weight }
    }
}

const HARMLESS_WEIGHT: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub slot: Slot,
    pub from: PartId,
    /// None for a flow that no wire takes.
    pub to: Option<Target>,
    pub fate: Fate,
    /// Its rate times its display weight.
    pub weight: f64,
    /// An `@allow` lets a goal count the flow again by this use.
    pub twice: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub part: PartId,
    pub port: usize,
    /// What arrives: the link's slot, or the result of arithmetic on it.
    pub slot: Slot,
}

/// Many blocks that read one long formula over many others would take quadratic time.
const MAX_TRACED: usize = 5_000_000;

pub(super) struct Links {
    pub all: Vec<Link>,
    /// Whether some that carry values were left out.
    pub incomplete: bool,
}

struct Tracer<'a> {
    run: &'a Run,
    parts: &'a Parts,
    /// For each node, whether it is drawn or depends on one that is.
    live: Vec<bool>,
    seen: FxHashSet<Slot>,
    traced: usize,
}

pub(super) fn links(run: &Run, parts: &Parts) -> Links {
    let graph = &run.graph;
    let mut live = vec![false; graph.dag.node_count()];
    for (id, _) in graph.nodes() {
        let mut inputs = graph.dag.neighbors_directed(id, petgraph::Incoming);
        live[id.index()] = parts.home(id).is_some() || inputs.any(|input| live[input.index()]);
    }
    let mut tracer = Tracer { run, parts, live, seen: FxHashSet::default(), traced: 0 };
    let drawn_doubles = graph.allowed_doubles.iter().filter(|each| parts.home(each.goal).is_some());
    let twice: FxHashSet<_> = drawn_doubles
        .map(|double| {
            let edge = &graph.dag[double.edge];
            (edge.slot, graph.taker(double.edge), edge.usage)
        })
        .collect();

    let drawn_goals = graph
        .nodes()
        .filter(|(id, node)| node.role() == Some(Role::Goal) && parts.home(*id).is_some());
    let is_counted = leading_to(graph, drawn_goals.map(|(id, _)| id), Along::Flows);

    // A flow's prospect depends on the blocks after it, so the nodes are taken from last to first.
    // The links are gathered in that order too, and turned round once at the end.
    let mut prospects: Vec<Option<Prospect>> = vec![None; graph.owners.len()];
    let mut all = Vec::new();
    for (id, node) in graph.nodes().rev() {
        let Some(part) = parts.home(id) else { continue };
        let of_intake = outputs(run, node, part, &prospects, &mut all);
        for port in (0..node.inputs.len()).rev() {
            let passed = prospect_at(node, port, of_intake);
            let mut at_port = Vec::new();
            tracer.seen.clear();
            for slot in drawn_inputs(run, id, port, &is_counted) {
                let to = Target { part, port, slot };
                if names_mechanism(node, port) {
                    at_port.extend(parts.home(graph.owner(slot)).map(|from| Link {
                        slot,
                        from,
                        to: Some(to),
                        fate: Fate::Protection,
                        weight: 0.0,
                        twice: false,
                    }));
                    continue;
                }
                let (Some(prospect), Some(from)) = (passed, parts.home(graph.owner(slot))) else {
                    tracer.trace(to, &mut at_port);
                    continue;
                };
                let known = &mut prospects[slot.index()];
                *known = Some(known.map_or(prospect, |known| known.worse(prospect)));
                at_port.push(Link {
                    slot,
                    from,
                    to: Some(to),
                    fate: prospect.fate,
                    weight: prospect.display_weight * run.rate(slot),
                    twice: twice.contains(&(slot, id, Usage::Flow(port as u8))),
                });
            }
            all.extend(at_port.into_iter().rev());
        }
    }
    all.reverse();
    Links { all, incomplete: tracer.traced > MAX_TRACED }
}

/// The slots that get a wire to a port. `is_counted` says for each node if a goal counts its faults.
fn drawn_inputs(run: &Run, id: NodeId, port: usize, is_counted: &[bool]) -> Vec<Slot> {
    let graph = &run.graph;
    let node = &graph.dag[id];
    let mut slots = Vec::new();
    if comes_from_mechanism(graph, node, port) {
        return slots;
    }
    node.inputs[port].for_each_leaf(&mut |leaf| slots.extend(leaf.slot()));
    if node.role() != Some(Role::Goal) {
        return slots;
    }
    // A whole block brings along the outputs that nobody would wire.
    let takes_whole_blocks = port == asil::port::UNRELATED
        || matches!(&node.kind, NodeKind::Block(call) if call.arguments[asil::port::OF].is_some());
    let is_idle = |slot: Slot| graph.implied(slot).is_some() && run.rate(slot) == 0.0;
    if takes_whole_blocks {
        slots.retain(|&slot| !is_idle(slot));
    }
    if port == asil::port::UNRELATED {
        // With several goals most parts are unrelated to one, and those wires would bury the rest.
        slots.retain(|&slot| !is_counted[graph.owner(slot).index()]);
    }
    if let Some(class) = FaultClass::at_port(port) {
        let implied = graph.connections(id).implied[class].iter().copied();
        let is_own_fault =
            |slot: Slot| graph.dag[graph.owner(slot)].role() == Some(Role::Mechanism);
        slots.extend(implied.filter(|&slot| is_own_fault(slot) && !is_idle(slot)));
    }
    slots
}

fn names_mechanism(node: &Node, port: usize) -> bool {
    node.definition().is_some_and(|own| own.resolved().signature.ports[port].ty.is_mechanism())
}

/// Whether the input is that of the block's mechanism, where its wire is drawn.
fn comes_from_mechanism(graph: &Graph, node: &Node, port: usize) -> bool {
    let Some(own) = node.definition().map(|own| &own.resolved().signature.ports[port]) else {
        return false;
    };
    let mechanism = || {
        let by = (0..node.inputs.len()).find(|&port| names_mechanism(node, port))?;
        Some(&graph.dag[graph.owner(node.inputs[by].slot()?)])
    };
    own.kind == PortKind::OrFromMechanism
        && mechanism().and_then(|it| it.input(&own.name)).map(Term::slot)
            == Some(node.inputs[port].slot())
}

/// Adds a link for each flow of the node that no wire takes, the last first. It gives the prospect
/// of the faults that the node takes in.
fn outputs(
    run: &Run,
    node: &Node,
    part: PartId,
    prospects: &[Option<Prospect>],
    links: &mut Vec<Link>,
) -> Prospect {
    let mut worst = Fate::Unjudged;
    let mut weight = 0.0;
    let mut all = 0.0;
    for (slot, outlet) in node.transfer().into_iter().flat_map(|block| block.outlets()).rev() {
        let rate = run.rate(slot);
        all += rate;
        if let Some(prospect) = prospects[slot.index()] {
            worst = worst.max(prospect.fate);
            weight += prospect.display_weight * rate;
        } else if rate != 0.0 {
            let fate = match outlet.implied() {
                // Those of a mechanism have a wire to each goal that it protects.
                Some(class) if node.role() != Some(Role::Mechanism) => class.into(),
                _ if !run.goals.is_empty() => Fate::Dropped,
                _ => outlet.class.map_or(Fate::Unjudged, Fate::from),
            };
            worst = worst.max(fate);
            links.push(Link { slot, from: part, to: None, fate, weight: 0.0, twice: false });
        }
    }
    Prospect { fate: worst, display_weight: if all > 0.0 { weight / all } else { 0.0 } }
}

/// Gives `None` for a port that takes no faults.
fn prospect_at(node: &Node, port: usize, of_intake: Prospect) -> Option<Prospect> {
    match node.role()? {
        Role::Goal if port == asil::port::UNRELATED => {
            Some(Prospect { fate: Fate::Unrelated, display_weight: 0.0 })
        }
        Role::Goal => FaultClass::at_port(port).map(Prospect::at_port),
        Role::Flow | Role::Mechanism => {
            (port == node.transfer()?.block.intake()).then_some(of_intake)
        }
        Role::Source | Role::Formula | Role::Simulator { .. } => None,
    }
}

impl Tracer<'_> {
    /// Follows a value back through arithmetic to the parts that it comes from.
    fn trace(&mut self, to: Target, links: &mut Vec<Link>) {
        let graph = &self.run.graph;
        let is_live = |node: NodeId| self.live[node.index()];
        if !is_live(graph.owner(to.slot)) {
            return;
        }
        let mut waiting = vec![to.slot];
        while let Some(slot) = waiting.pop() {
            let owner = graph.owner(slot);
            match self.parts.home(owner) {
                _ if !is_live(owner) || !self.seen.insert(slot) => {}
                Some(from) if from == to.part => {}
                Some(from) => {
                    let to = Some(to);
                    let fate = Fate::Value;
                    links.push(Link { slot, from, to, fate, weight: 0.0, twice: false });
                }
                None if self.traced > MAX_TRACED => {}
                None => {
                    let before = waiting.len();
                    let inputs = graph.dag.edges_directed(owner, petgraph::Incoming);
                    waiting.extend(inputs.map(|edge| edge.weight().slot));
                    self.traced += waiting.len() - before;
                }
            }
        }
    }
}
