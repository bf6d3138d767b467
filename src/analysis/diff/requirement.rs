//! Asserts that ask for less than they did, and `@allow` lines that are new.

use rustc_hash::FxHashMap;

use super::difference::{Allowance, Change, ChangeKind, Difference, Weakened, Weakening};
use super::excerpt;
use super::matching::Matching;
use super::meaning::Reader;
use crate::eval::Run;
use crate::model::program::{Assertion, DefId, DefKind, Expr, ExprKind};
use crate::model::{Allow, NodeKind, Program};
use crate::source::Location;
use crate::value::{Op, Value, compare};

/// An assert, or one part of an `and` in it.
struct Requirement {
    /// The identity of the component that it stands in.
    owner: Option<u64>,
    /// The fingerprint of its condition.
    meaning: u64,
    text: String,
    /// It has an order if it says that one side is below the other.
    order: Option<Order>,
}

struct Order {
    strict: bool,
    /// The fingerprints of the lower side and of the upper.
    meanings: [u64; 2],
    /// The same two sides in each instance of the assert.
    instances: Vec<[Operand; 2]>,
}

const LOWER: usize = 0;
const UPPER: usize = 1;

/// One side of a comparison, in one instance.
#[derive(Clone)]
struct Operand {
    value: Value,
    /// Whether it depends on the output of a block.
    is_result: bool,
}

type Operands = FxHashMap<Location, Vec<[Operand; 2]>>;

impl Requirement {
    fn name(&self) -> String {
        format!("assert {}", self.text)
    }

    /// If so, one is taken for an edit of the other.
    fn shares_a_side(&self, other: &Self) -> bool {
        let (Some(a), Some(b)) = (&self.order, &other.order) else { return false };
        let shares = |side: usize| a.meanings[side] == b.meanings[side];
        self.owner == other.owner && (shares(LOWER) || shares(UPPER))
    }
}

pub(super) fn compare_asserts(
    difference: &mut Difference,
    old: &Run,
    new: &Run,
    matching: &Matching,
) {
    let before = matching
        .read_old(true, |reader| requirements(old, reader, &|id| matching.old_identity(id)));
    let after = matching
        .read_new(true, |reader| requirements(new, reader, &|id| matching.new_identity(id)));
    let mut unmatched: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (index, each) in after.iter().enumerate() {
        unmatched.entry((each.owner, each.meaning)).or_default().push(index);
    }
    let mut kept = Vec::new();
    for each in &before {
        kept.push(unmatched.get_mut(&(each.owner, each.meaning)).and_then(Vec::pop));
    }
    let mut added: Vec<_> = unmatched.into_values().flatten().collect();
    added.sort_unstable();

    let Difference { changes, weakened, .. } = difference;
    for (was, kept) in before.iter().zip(kept) {
        let is = if let Some(index) = kept {
            &after[index]
        } else if let Some(edited) = added.iter().position(|&is| was.shares_a_side(&after[is])) {
            let is = &after[added.remove(edited)];
            let [old, new] = [was, is].map(|each| Some(each.text.clone()));
            changes.push(Change::new(ChangeKind::Changed, is.name(), old, new));
            is
        } else {
            weakened.push(Weakening { name: was.name(), how: Weakened::AssertRemoved });
            changes.push(Change::new(ChangeKind::Removed, was.name(), None, None));
            continue;
        };
        if let (Some(old), Some(new)) = (&was.order, &is.order)
            && let Some(how) = loosening(old, new)
        {
            weakened.push(Weakening { name: is.name(), how });
        }
    }
    for index in added {
        changes.push(Change::new(ChangeKind::Added, after[index].name(), None, None));
    }
}

/// A bound is the side that was edited, or else the one that is no block's result.
fn loosening(was: &Order, is: &Order) -> Option<Weakened> {
    if was.instances.is_empty() || is.instances.is_empty() {
        return (was.meanings != is.meanings).then_some(Weakened::AssertRewritten);
    }
    let mut tightened = false;
    for (before, after) in was.instances.iter().zip(&is.instances) {
        for (side, other) in [(LOWER, UPPER), (UPPER, LOWER)] {
            let is_edited = was.meanings[side] != is.meanings[side];
            let is_limit = !after[side].is_result && after[other].is_result;
            if !is_edited && !is_limit {
                continue;
            }
            let from = &before[side].value;
            let to = &after[side].value;
            let order = match (from, to) {
                (&Value::Number(a, dimension), &Value::Number(b, _)) => compare(a, b, dimension),
                (Value::Level(a), Value::Level(b)) => a.cmp(b),
                _ => continue,
            };
            let loosens = if side == UPPER { order.is_lt() } else { order.is_gt() };
            if loosens {
                return Some(Weakened::BoundMoved(from.clone(), to.clone()));
            }
            tightened |= order.is_ne();
        }
    }
    (was.strict && !is.strict && !tightened).then_some(Weakened::BoundIncluded)
}

fn requirements(
    run: &Run,
    reader: &mut Reader,
    identity: &dyn Fn(DefId) -> u64,
) -> Vec<Requirement> {
    let program = run.program();
    let operands = compared_operands(run);
    let mut all = Vec::new();
    let mut add = |reader: &mut Reader, owner: Option<u64>, assertions: &[Assertion]| {
        let mut parts: Vec<&Expr> =
            assertions.iter().rev().map(|assertion| &assertion.condition).collect();
        while let Some(part) = parts.pop() {
            if let ExprKind::Logic(true, conjuncts, _) = &part.kind {
                parts.extend(conjuncts.iter().rev());
                continue;
            }
            let order = order(part, reader, &operands);
            let text = excerpt::short(&excerpt::one_line(program.sources.text(part.at)));
            all.push(Requirement { owner, meaning: reader.expression(part), text, order });
        }
    };
    add(reader, None, &program.assertions);
    for (id, def) in (0..).map(DefId).zip(&program.defs) {
        if let DefKind::Routine(routine) = &def.kind
            && !program.is_std(def.name.file)
        {
            reader.enter(routine);
            add(reader, Some(identity(id)), &routine.assertions);
        }
    }
    all
}

fn order(condition: &Expr, reader: &mut Reader, operands: &Operands) -> Option<Order> {
    let ExprKind::Apply(op, _, sides) = &condition.kind else { return None };
    let ascending = match op {
        Op::Less | Op::LessOrEqual => [0, 1],
        Op::Greater | Op::GreaterOrEqual => [1, 0],
        _ => return None,
    };
    let instances = operands.get(&condition.at).into_iter().flatten();
    Some(Order {
        strict: matches!(op, Op::Less | Op::Greater),
        meanings: ascending.map(|side| reader.expression(&sides[side])),
        instances: instances.map(|both| ascending.map(|side| both[side].clone())).collect(),
    })
}

/// The operands of each comparison as they are written, by its place.
fn compared_operands(run: &Run) -> Operands {
    let graph = &run.graph;
    let mut operands = Operands::default();
    let mut from_block = Vec::with_capacity(graph.dag.node_count());
    for (id, node) in graph.nodes() {
        let mut inputs = graph.dag.neighbors_directed(id, petgraph::Direction::Incoming);
        let is_result =
            node.definition().is_some() || inputs.any(|input| from_block[input.index()]);
        from_block.push(is_result);
        if let (NodeKind::Op(op, _), [left, right]) = (&node.kind, &node.inputs[..])
            && op.compares()
        {
            let both = [left, right].map(|side| Operand {
                value: run.value(side),
                is_result: side.slot().is_some_and(|slot| from_block[graph.owner(slot).index()]),
            });
            operands.entry(node.at).or_default().push(both);
        }
    }
    operands
}

/// `None` for one in `std`.
fn allowance(program: &Program, allow: &Allow) -> Option<Allowance> {
    if program.is_std(allow.at.file) {
        return None;
    }
    let place = program.sources.place(allow.at);
    Some(Allowance { code: allow.code.name(), reason: allow.reason.clone(), place })
}

pub(super) fn all_allows(program: &Program) -> Vec<Allowance> {
    program.allows.0.iter().filter_map(|allow| allowance(program, allow)).collect()
}

/// An `@allow` is known by its lint and its statement. One that moves is new where it arrives.
pub(super) fn compare_allows(difference: &mut Difference, matching: &Matching) {
    let key = |program: &Program, allow: &Allow, owner: Option<u64>| {
        // The owner of one in a component is that component, so its statement's name counts too.
        let statement = program.sources.text(allow.covers.at(allow.at.file));
        let name = if allow.nested { statement.split('=').next() } else { None };
        (allow.code, owner, name.map(excerpt::one_line))
    };
    let mut before: FxHashMap<_, usize> = FxHashMap::default();
    for allow in &matching.old.allows.0 {
        let owner = allow.owner.map(|id| matching.old_identity(id));
        *before.entry(key(matching.old, allow, owner)).or_default() += 1;
    }
    for allow in &matching.new.allows.0 {
        let owner = allow.owner.map(|id| matching.new_identity(id));
        match before.get_mut(&key(matching.new, allow, owner)) {
            Some(count @ 1..) => *count -= 1,
            _ => difference.allows.extend(allowance(matching.new, allow)),
        }
    }
}
