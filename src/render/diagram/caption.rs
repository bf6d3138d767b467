//! What is written in a box and on a wire.

use indexmap::IndexMap;

use super::Diagram;
use super::parts::{Kind, PartId};
use super::sheet::{Look, Shape};
use crate::blocks::asil::Metric;
use crate::blocks::{Presence, Role, basic_event, mechanism, split};
use crate::eval::Goal;
use crate::model::{Node, NodeId, NodeKind, ScopeKind, Slot};
use crate::render::counted;
use crate::units::print;
use crate::value::{Range, Type, Value, show, sum};

/// The most inputs, and the most outputs, that a box spells out.
const MAX_DETAILS: usize = 3;

impl Diagram<'_> {
    /// Such as `channels[3].sec`. Empty for what is made in an assert.
    pub fn path(&self, part: PartId) -> String {
        self.run.graph.path(self.parts[part].scope)
    }

    /// The block or component that it is an instance of, or what a list holds.
    pub fn sort(&self, part: PartId) -> String {
        let graph = &self.run.graph;
        let own = &self.parts[part];
        match (own.kind, &graph.scopes[own.scope.0 as usize].kind) {
            (Kind::Block(node), _) => graph.dag[node]
                .definition()
                .map_or(String::new(), |block| block.description.name.clone()),
            (Kind::Component(_), &ScopeKind::Call(_, callee)) => {
                graph.program.qualified(graph.program[callee].name)
            }
            _ => self.tally(&own.children),
        }
    }

    /// The `///` text of the component that it is an instance of.
    pub fn documentation(&self, part: PartId) -> String {
        let graph = &self.run.graph;
        let own = &self.parts[part];
        match (own.kind, &graph.scopes[own.scope.0 as usize].kind) {
            (Kind::Component(_), &ScopeKind::Call(_, callee)) => {
                let def = &graph.program[callee];
                graph.program.documentation(def.name.file, def.statement.start)
            }
            _ => String::new(),
        }
    }

    /// Such as `16 × Channel`.
    fn tally(&self, members: &[PartId]) -> String {
        let mut counts = IndexMap::<_, usize>::new();
        for &member in members {
            let is_list = matches!(self.parts[member].kind, Kind::List(_));
            *counts.entry(if is_list { "list".into() } else { self.sort(member) }).or_default() +=
                1;
            if counts.len() > 2 {
                let blocks = members.iter().map(|&member| self.parts[member].blocks).sum();
                return counted(blocks, "block");
            }
        }
        let counts = counts.iter().map(|(sort, count)| format!("{count} × {sort}"));
        counts.collect::<Vec<_>>().join(", ")
    }

    /// The box for several parts that a crowded level has no room for.
    pub(super) fn folded(&self, members: &[PartId]) -> Shape {
        let named: Vec<_> = members.iter().take(20).map(|&member| self.path(member)).collect();
        let more = if members.len() > named.len() { ", …" } else { "" };
        Shape {
            lines: vec![self.tally(members)],
            tooltip: named.join(", ") + more,
            ..Shape::new(Look::Folded, format!("{} more", members.len()))
        }
    }

    /// The box of a part, named as within `holder`. `is_last` if no wire leaves it.
    pub(super) fn shape(&self, part: PartId, holder: PartId, is_last: bool) -> Shape {
        let path = self.path(part);
        let sort = self.sort(part);
        let title = match path.strip_prefix(&self.path(holder)) {
            Some(rest) if !rest.starts_with('[') => rest.trim_start_matches('.'),
            // An item keeps the name of its list.
            _ => path
                .rfind('.')
                .filter(|_| !path.contains('"'))
                .map_or(&*path, |dot| &path[dot + 1..]),
        };
        let mut shape = match title {
            "" => Shape::new(Look::Block, sort.clone()),
            _ => Shape { lines: vec![sort.clone()], ..Shape::new(Look::Block, title.into()) },
        };
        (shape.part, shape.tooltip) = (Some(part), format!("{path} = {sort}"));
        match self.parts[part].kind {
            Kind::Block(node) => self.describe(node, is_last, &mut shape),
            Kind::Component(instance) if self.parts[part].children.is_empty() => {
                let outputs = self.run.value(&self.run.graph.interfaces[instance].outputs);
                let ty = self.result_type(part);
                let details = (outputs.entries().filter(|_| is_last))
                    .filter_map(|(name, value)| detail(name, value, show::part(ty, name)))
                    .map(|result| format!("→ {result}"));
                shape.lines.extend(details.take(MAX_DETAILS));
            }
            Kind::Component(_) => shape.look = Look::Component,
            Kind::List(_) | Kind::Model => shape.look = Look::List,
        }
        shape
    }

    fn result_type(&self, part: PartId) -> &Type {
        let graph = &self.run.graph;
        match graph.scopes[self.parts[part].scope.0 as usize].kind {
            ScopeKind::Call(_, callee) => &graph.program[callee].ty,
            _ => &Type::Any,
        }
    }

    fn describe(&self, id: NodeId, is_last: bool, shape: &mut Shape) {
        let node = &self.run.graph.dag[id];
        if let Some(goal) = self.goals.get(&id) {
            verdict(goal, shape);
            return shape.lines.extend(self.unrelated(id));
        }
        let Some(block) = node.transfer() else {
            return shape.lines.extend(self.details(node, is_last));
        };
        if node.role() == Some(Role::Source) {
            shape.look = Look::Source;
            let kind = self.run.value(&node.inputs[basic_event::port::KIND]);
            if kind.text() != basic_event::PERMANENT {
                shape.lines.push(kind.text().into());
            }
        }
        if block.covers() {
            shape.look = Look::Mechanism;
        }
        shape.lines.extend(self.ratios(node));
        if node.role() == Some(Role::Mechanism) {
            shape.look = Look::NamedMechanism;
            shape.lines.extend(self.times(node));
        }
    }

    /// The rate of all that a goal lists as unrelated, which its wires need not show.
    fn unrelated(&self, goal: NodeId) -> Option<String> {
        let sources = &self.run.graph.connections(goal).unrelated;
        let rate = sum(sources.iter().map(|&source| self.run.rate(source)));
        (!sources.is_empty()).then(|| format!("leaves out {}", print::fit(rate)))
    }

    /// The times of a mechanism that are not zero.
    fn times(&self, node: &Node) -> Vec<String> {
        let Some(block) = node.definition() else { return Vec::new() };
        let line = |position: usize| {
            let port = &block.resolved().signature.ports[position];
            let time = self.run.value(&node.inputs[position]);
            detail(&port.name, &time, &port.ty).filter(|_| time.number() != 0.0)
        };
        [mechanism::port::INTERVAL, mechanism::port::REPAIR].into_iter().filter_map(line).collect()
    }

    /// The ratios that a flow block must be given, and the others where they are not 0%.
    fn ratios(&self, node: &Node) -> Vec<String> {
        let ports = node.definition().into_iter().flat_map(|own| &own.resolved().signature.ports);
        let mut lines = Vec::new();
        for (port, input) in ports.zip(&node.inputs) {
            if port.ty.scalar().is_some_and(|scalar| scalar.range == Range::Ratio) {
                let ratio = self.run.value(input).number();
                if ratio != 0.0 || port.presence == Presence::Required {
                    lines.push(format!("{} {}", port.name, print::percent(ratio)));
                }
            }
        }
        lines
    }

    /// The first arguments of any other block, and its first results if no wire shows them.
    fn details(&self, node: &Node, is_last: bool) -> Vec<String> {
        let (NodeKind::Block(call), Some(block)) = (&node.kind, node.definition()) else {
            return Vec::new();
        };
        let ports = block.resolved().signature.ports.iter().zip(&node.inputs).zip(&call.arguments);
        let given = (ports
            .filter(|((_, input), argument)| argument.is_some() && input.depth() == 0))
        .filter_map(|((port, input), _)| detail(&port.name, &self.run.value(input), &port.ty));
        let outputs = block.description.outputs.iter().zip(&block.resolved().outputs);
        let results = (outputs.zip(&self.run.values[node.range()]))
            .filter(|((port, _), _)| is_last && !port.is_hidden())
            .filter_map(|((port, ty), value)| {
                Some(format!("→ {}", detail(&port.name, value, ty)?))
            });
        given.take(MAX_DETAILS).chain(results.take(MAX_DETAILS)).collect()
    }

    /// A port's name, with a Split's share or a goal's sum.
    pub(super) fn port_label(&self, shape: &Shape, name: &str, is_input: bool) -> String {
        let Some(Kind::Block(id)) = shape.part.map(|part| self.parts[part].kind) else {
            return name.into();
        };
        let node = &self.run.graph.dag[id];
        let figure = match (self.goals.get(&id), name) {
            (Some(goal), "residual") if is_input => Some(Metric::Pmhf.show(goal.residual)),
            (Some(goal), "latent") if is_input => Some(print::fit(goal.latent)),
            _ if !is_input && let Some(shares) = node.transfer().and_then(|block| block.shares) => {
                let given = node.inputs[split::port::SHARES].items();
                let share = shares.get_index_of(name).map(|position| &given[position]);
                share.map(|share| print::percent(self.run.value(share).number()))
            }
            _ => None,
        };
        figure.map_or(name.into(), |figure| format!("{name} {figure}"))
    }

    /// What a wire that is no flow carries. `port` is its name at the part that makes it.
    pub(super) fn value_label(&self, slot: Slot, port: &str) -> String {
        let graph = &self.run.graph;
        let value = &self.run.values[slot.index()];
        let id = graph.owner(slot);
        let node = &graph.dag[graph.owner(slot)];
        let ty = match (node.definition(), self.parts.home(id)) {
            (Some(block), _) if !node.gives_flows() => {
                // The outputs of an `External` are not in its description.
                let position = slot.index() - node.range().start;
                block.resolved().outputs.get(position).unwrap_or(&Type::Any)
            }
            (None, Some(part)) => show::part(self.result_type(part), port),
            _ => &Type::Any,
        };
        if is_single(value) { show::for_people(value, ty) } else { String::new() }
    }
}

fn verdict(goal: &Goal, shape: &mut Shape) {
    shape.look = if goal.misses_target() { Look::MissedGoal } else { Look::Goal };
    shape.lines = vec![format!("reaches {}", goal.level.title())];
    let verb = if goal.misses_target() { "misses" } else { "meets" };
    shape.lines.extend(goal.target.map(|target| format!("{verb} target {}", target.title())));
    for reading in goal.readings().into_iter().filter(|reading| reading.decides) {
        shape.lines.push(format!("{} {}", reading.name(), reading.metric.show(reading.value)));
    }
}

fn is_single(value: &Value) -> bool {
    matches!(value, Value::Number(..) | Value::Bool(_) | Value::Level(_) | Value::Text(_))
}

fn detail(name: &str, value: &Value, ty: &Type) -> Option<String> {
    is_single(value).then(|| format!("{name} {}", show::for_people(value, ty)).trim_start().into())
}
