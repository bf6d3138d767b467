//! The names and places by which users know nodes. They are worked out only when asked for.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::graph::{Graph, NodeId, ScopeId, ScopeKind};
use super::term::Slot;
use crate::blocks::{BlockError, external, split};
use crate::model::NodeKind;
use crate::source::{Diagnostic, DiagnosticCode, Location};
use crate::syntax::is_name;
use crate::value::show::quoted;

/// Appends a record's key as a model would pick it.
pub(crate) fn push_key(path: &mut String, key: &str) {
    let _ = if is_name(key) { write!(path, ".{key}") } else { write!(path, "[{}]", quoted(key)) };
}

impl Graph {
    /// Such as `channels[3].sec.broken`. Empty in an assert or a query.
    pub fn path(&self, scope: ScopeId) -> String {
        let mut path = String::new();
        for (_, kind) in self.enclosing(scope).collect::<Vec<_>>().into_iter().rev() {
            match kind {
                ScopeKind::Binding(name) if path.is_empty() => path = self.program.qualified(*name),
                ScopeKind::Binding(name) => path.extend([".", self.program.sources.text(*name)]),
                ScopeKind::Item(index) => path.push_str(&format!("[{index}]")),
                ScopeKind::Entry(keys, index) => push_key(&mut path, &keys[*index as usize]),
                ScopeKind::Model | ScopeKind::Call(..) => {}
            }
        }
        path
    }

    /// The path of the statement that makes it. Several blocks of one statement share that.
    pub fn name(&self, node: NodeId) -> String {
        let node = &self.dag[node];
        let path = self.path(node.scope);
        match node.definition() {
            Some(definition) if !path.starts_with(|c| c != '[' && c != '.') => {
                format!("{}{path}", definition.description.name)
            }
            _ => path,
        }
    }

    /// Names that differ from each other: those that would not get `#1`, `#2` in the order of the model.
    pub fn distinct_names(&self, nodes: &[NodeId]) -> Vec<String> {
        let mut names: Vec<_> = nodes.iter().map(|&node| self.name(node)).collect();
        let mut first_with_name = FxHashMap::default();
        let mut same_names: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (index, name) in names.iter().enumerate() {
            let first = *first_with_name.entry(name).or_insert(index);
            if first != index {
                same_names.entry(first).or_insert_with(|| vec![first]).push(index);
            }
        }
        for mut group in same_names.into_values() {
            group.sort_by_key(|&index| nodes[index]);
            for (number, index) in (1..).zip(group) {
                names[index].push_str(&format!("#{number}"));
            }
        }
        names
    }

    /// Empty for a block's only output, and for an operator's.
    pub fn output_name(&self, slot: Slot) -> &str {
        let node = &self.dag[self.owner(slot)];
        let position = (slot.0 - node.slots.start) as usize;
        match node.definition() {
            Some(definition) if definition.description.named_shares => {
                let shares = node.inputs[split::port::SHARES].keys();
                let name = shares.and_then(|keys| keys.get_index(split::share_of(position, keys)?));
                name.map_or(split::REMAINDER, |name| name)
            }
            Some(definition) if definition.description.is_program => {
                let declared = node.inputs[external::OUTPUTS].keys();
                declared.and_then(|keys| keys.get_index(position)).map_or("", |name| name)
            }
            Some(definition) => &definition.description.outputs[position].name,
            None => "",
        }
    }

    /// Such as `sec.decode.stays`.
    pub fn slot_name(&self, slot: Slot) -> String {
        let mut name = self.name(self.owner(slot));
        if !self.output_name(slot).is_empty() {
            push_key(&mut name, self.output_name(slot));
        }
        name
    }

    /// The name at the start of a call, as a label on all of a long call would bury the rest.
    pub fn callee(&self, mut call: Location) -> Location {
        call.span.end =
            call.span.start + self.program.sources.text(call).find('(').unwrap_or(0) as u32;
        call
    }

    /// The argument at a block's port, or else its call.
    pub fn argument(&self, block: NodeId, port: usize) -> Location {
        let node = &self.dag[block];
        match &node.kind {
            NodeKind::Block(call) if let Some(argument) = &call.arguments[port] => argument.at,
            _ => self.callee(node.at),
        }
    }

    /// The name of the top-level statement that makes a node, or else the node's own place.
    pub fn statement(&self, node: NodeId) -> Location {
        let node = &self.dag[node];
        let names = self.enclosing(node.scope).filter_map(|(_, kind)| {
            if let ScopeKind::Binding(name) = kind { Some(*name) } else { None }
        });
        names.last().unwrap_or(node.at)
    }

    /// Adds the chain of instances that leads to `scope`. Users cannot fix a `std` module, so a
    /// problem in one is shown at their call of it.
    pub fn placed(&self, mut diagnostic: Diagnostic, scope: ScopeId) -> Diagnostic {
        let mut list_item = None;
        for (scope, kind) in self.enclosing(scope) {
            match *kind {
                ScopeKind::Call(at, callee) => {
                    let callee = self.program.qualified(self.program[callee].name);
                    let path = self.path(scope);
                    let label = if path.is_empty() {
                        format!("in this `{callee}`")
                    } else {
                        format!("in `{path}`, through this `{callee}`")
                    };
                    diagnostic.instances.push((self.callee(at), label));
                }
                ScopeKind::Item(_) if diagnostic.instances.is_empty() && list_item.is_none() => {
                    list_item = Some(self.path(scope))
                }
                _ => {}
            }
        }
        if let Some(item) = list_item
            && diagnostic.label.is_empty()
            && diagnostic.instances.is_empty()
        {
            diagnostic.message = format!("{}, in `{item}`", diagnostic.message);
        }
        let own = diagnostic.instances.iter().position(|(at, _)| !self.program.is_std(at.file));
        if let Some(own) = own
            && self.program.is_std(diagnostic.at.file)
        {
            let (at, label) = diagnostic.instances.drain(..=own).next_back().unwrap_or_default();
            let inner_at = std::mem::replace(&mut diagnostic.at, at);
            let inner_label = std::mem::replace(&mut diagnostic.label, label);
            diagnostic.related.insert(0, (inner_at, inner_label));
        }
        diagnostic
    }

    /// A block's error, at the argument that it names.
    pub fn block_error(&self, node: NodeId, error: BlockError) -> Diagnostic {
        let node = &self.dag[node];
        let argument = |(port, path): (&String, &[String])| {
            let NodeKind::Block(call) = &node.kind else { return None };
            let position = node
                .definition()?
                .description
                .inputs
                .iter()
                .position(|input| input.name == *port)?;
            Some(self.program.place_in(call.arguments[position].as_ref()?, path))
        };
        let at = error.place.split_first().and_then(argument).unwrap_or(node.at);
        self.placed(error.error.at(at), node.scope)
    }

    /// The `@allow` of `code` on the statement at `at`, or on an instance around it.
    pub fn allow(&self, code: DiagnosticCode, at: Location, scope: ScopeId) -> Option<usize> {
        let calls = self.enclosing(scope).filter_map(|(_, kind)| {
            if let ScopeKind::Call(at, _) = kind { Some(*at) } else { None }
        });
        [at].into_iter().chain(calls).find_map(|at| self.program.allows.find(code, at))
    }
}
