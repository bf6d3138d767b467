//! The reasons that go with an edit, and those that are edited themselves.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::difference::{Change, ChangeKind, Reason};
use super::excerpt;
use super::matching::Matching;
use super::meaning::{Reader, hash};
use crate::blocks::Port;
use crate::model::Program;
use crate::model::program::{Callee, DefId, DefKind, Expr, ExprKind};
use crate::source::Location;
use crate::value::Type;

/// A list item, a record entry or an argument that has a `///`.
struct Documented {
    /// The port or the key that it stands at. It is empty for the items of a list at neither.
    place: String,
    /// How a list item or a spread is written. The others go by their place.
    item: Option<String>,
    /// The fingerprint of its value.
    value: u64,
    /// The fingerprint of the call, record or list that it is a part of.
    whole: u64,
    text: String,
    at: Location,
}

/// What two must have in common to be taken for the same, from the surest sign to the weakest.
const LIKENESSES: [fn(&Documented) -> u64; 7] = [
    |it| hash((&it.place, it.value, it.whole, &it.text)),
    |it| hash((&it.place, it.value, it.whole)),
    |it| hash((&it.place, it.value, &it.text)),
    |it| hash((&it.place, it.value)),
    |it| hash((&it.place, &it.text)),
    |it| hash((it.value, &it.text)),
    |it| if it.item.is_some() { it.value } else { hash(&it.place) },
];

/// Gives each edit its reasons, and adds one for each definition in which only reasons differ.
pub(super) fn compare(changes: &mut Vec<Change>, matching: &Matching) {
    let Matching { old, new, .. } = *matching;
    let edits: FxHashMap<DefId, usize> =
        (0..).zip(&*changes).filter_map(|(index, change)| Some((change.defs.1?, index))).collect();
    for is in (0..new.defs.len() as u32).map(DefId) {
        if new.is_std(new[is].name.file) {
            continue;
        }
        let read_old = |was| matching.read_old(true, |reader| documented(old, was, reader));
        let before = matching.old_def(is).map(read_old).unwrap_or_default();
        let after = matching.read_new(true, |reader| documented(new, is, reader));
        let mut reasons = differing(&before, &after);
        let edit = edits.get(&is).map(|&index| &mut changes[index]);
        if edit.as_ref().is_none_or(|edit| edit.kind == ChangeKind::Renamed) {
            reasons.retain(|reason| reason.old != reason.new);
        }
        if let Some(edit) = edit {
            edit.reasons = reasons;
        } else if !reasons.is_empty() {
            let edit = Change::new(ChangeKind::Changed, new.qualified(new[is].name), None, None);
            changes.push(Change { reasons, ..edit });
        }
    }
}

/// The reasons whose text, value or place differs, in the new order. Those that are gone come last.
fn differing(before: &[Documented], after: &[Documented]) -> Vec<Reason> {
    let mut formers: Vec<Option<usize>> = vec![None; after.len()];
    let mut is_paired = vec![false; before.len()];
    for likeness in LIKENESSES {
        let mut unpaired = FxHashMap::<u64, VecDeque<usize>>::default();
        for (index, was) in before.iter().enumerate().filter(|(index, _)| !is_paired[*index]) {
            unpaired.entry(likeness(was)).or_default().push_back(index);
        }
        for (is, former) in after.iter().zip(&mut formers).filter(|(_, former)| former.is_none()) {
            *former = unpaired.get_mut(&likeness(is)).and_then(VecDeque::pop_front);
            if let Some(index) = *former {
                is_paired[index] = true;
            }
        }
    }
    let mut reasons = Vec::new();
    for (is, former) in after.iter().zip(formers) {
        let was = former.map(|index| &before[index]);
        if !was.is_some_and(|was| was.says_the_same_as(is)) {
            let old = was.map(|was| was.text.clone());
            reasons.push(Reason { subject: is.subject(), old, new: Some(is.text.clone()) });
        }
    }
    for (was, _) in before.iter().zip(is_paired).filter(|(_, is_paired)| !is_paired) {
        reasons.push(Reason { subject: was.subject(), old: Some(was.text.clone()), new: None });
    }
    reasons
}

impl Documented {
    fn says_the_same_as(&self, other: &Self) -> bool {
        self.place == other.place && self.value == other.value && self.text == other.text
    }

    /// Such as `dc`, or `U1.dead at safe`.
    fn subject(&self) -> String {
        match &self.item {
            None => self.place.clone(),
            Some(item) if self.place.is_empty() => item.clone(),
            Some(item) => format!("{item} at {}", self.place),
        }
    }
}

/// All that has a reason in a definition, in reading order.
fn documented(program: &Program, id: DefId, reader: &mut Reader) -> Vec<Documented> {
    let def = &program[id];
    if !program.has_docs_in(def.statement.at(def.name.file)) {
        return Vec::new();
    }
    // This gives the local names their fingerprints.
    reader.definition(id);
    let mut places = FxHashMap::<Location, String>::default();
    if let DefKind::Routine(routine) = &def.kind {
        for binding in &routine.body {
            places.insert(binding.value.at, program.sources.text(binding.name).into());
        }
    }
    let mut found = Vec::new();
    def.for_each_expression(&mut |whole| {
        let outer_place = places.get(&whole.at).cloned().unwrap_or_default();
        let mut fingerprint = None;
        for part in parts(program, whole) {
            let place = part.key.unwrap_or(&outer_place);
            places.insert(part.value.at, place.into());
            let Some(text) = program.reason(whole.at, part.value.at) else { continue };
            let written =
                || excerpt::short(&excerpt::one_line(program.sources.text(part.value.at)));
            found.push(Documented {
                place: place.into(),
                item: part.key.is_none().then(written),
                value: reader.argument(part.value, part.takes_flows),
                whole: *fingerprint.get_or_insert_with(|| reader.expression(whole)),
                // Where its lines break means nothing.
                text: text.split_whitespace().collect::<Vec<_>>().join(" "),
                at: part.value.at,
            });
        }
    });
    found.sort_by_key(|each| each.at);
    found
}

/// An item, an entry or an argument.
struct Part<'a> {
    key: Option<&'a str>,
    value: &'a Expr,
    takes_flows: bool,
}

fn parts<'a>(program: &'a Program, whole: &'a Expr) -> Vec<Part<'a>> {
    let item = |value| Part { key: None, value, takes_flows: false };
    match &whole.kind {
        ExprKind::List(items) => items.iter().map(item).collect(),
        ExprKind::Comprehension(each) => vec![item(&each.item)],
        ExprKind::Record(record) => {
            let entries = record.0.iter().zip(&record.1);
            entries.map(|(key, value)| Part { key: Some(key), ..item(value) }).collect()
        }
        ExprKind::Call(call) => {
            let mut parts = Vec::new();
            for (port, argument) in ports(program, &call.callee).iter().zip(&call.arguments) {
                let Some(value) = argument else { continue };
                parts.push(Part {
                    key: Some(&port.name),
                    value,
                    takes_flows: port.ty == Type::Flow,
                });
            }
            parts.extend(call.spreads.iter().map(|spread| item(&spread.record)));
            parts
        }
        _ => Vec::new(),
    }
}

fn ports<'a>(program: &'a Program, callee: &'a Callee) -> &'a [Port] {
    match callee {
        Callee::Block(block) => &block.resolved().signature.ports,
        Callee::Routine(id) => match &program[*id].kind {
            DefKind::Routine(routine) => &routine.signature.ports,
            _ => &[],
        },
    }
}
