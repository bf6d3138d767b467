//! Fingerprints of definitions. They leave out layout, comments, units, and any order that means
//! nothing.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashSet;

use super::whole::SortedOutputs;
use crate::blocks::{FaultClass, PortKind, Role, Signature, asil};
use crate::model::Program;
use crate::model::program::*;
use crate::source::{FileId, Location, normalize};
use crate::value::{Op, Type, Value};

/// Constants are equal if they agree in this many decimals after their first digit, since
/// converting a unit may cost the last bit.
const DECIMALS: usize = 14;

pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn unordered(parts: impl IntoIterator<Item = u64>) -> u64 {
    let mut parts: Vec<_> = parts.into_iter().collect();
    parts.sort_unstable();
    hash(parts)
}

fn field(record: u64, key: &str) -> u64 {
    hash(("field", record, key))
}

/// The same for a file in both versions: its way from the root file, or its name in `std`.
pub(super) fn file_key(program: &Program, file: FileId) -> String {
    match &program.sources[file].path {
        _ if file == FileId::ROOT => String::new(),
        Some(path) => {
            normalize(path.strip_prefix(program.sources[FileId::ROOT].folder()).unwrap_or(path))
                .display()
                .to_string()
        }
        None => program.sources[file].name.clone(),
    }
}

/// Walks the expressions of one version, and gives a fingerprint for each.
pub(super) struct Reader<'a> {
    program: &'a Program,
    /// The same for a definition in both versions.
    identity: &'a dyn Fn(DefId) -> u64,
    /// Whether the names within a component count.
    named: bool,
    /// The fingerprint that stands for each local name.
    locals: Vec<u64>,
    /// How many loops enclose the expression. A loop's variable is known by this depth.
    loops: u32,
    /// The definitions that were mentioned, with the names that they were mentioned by.
    mentions: Vec<(Location, DefId)>,
    /// Whether a goal's `of` is read as the wires that it stands for.
    unfolds: bool,
    /// While it unfolds, this has the outputs of each local name.
    local_outputs: Vec<Option<SortedOutputs>>,
}

impl<'a> Reader<'a> {
    pub fn new(program: &'a Program, identity: &'a dyn Fn(DefId) -> u64, named: bool) -> Self {
        Self {
            program,
            identity,
            named,
            locals: Vec::new(),
            loops: 0,
            mentions: Vec::new(),
            unfolds: false,
            local_outputs: Vec::new(),
        }
    }

    /// A fingerprint that is the same for `of: c` and for a wire from each output of `c`. Unlike
    /// the plain one, it changes if `c` gets another output.
    pub fn wires(&mut self, id: DefId) -> u64 {
        self.unfolds = true;
        self.definition(id)
    }

    pub fn definition(&mut self, id: DefId) -> u64 {
        match &self.program[id].kind {
            DefKind::Broken => 0,
            DefKind::Import(file) => hash(file_key(self.program, *file)),
            DefKind::Value(formula) => self.expression(&formula.expr),
            DefKind::Param(param) => {
                let drawn = param
                    .distribution
                    .as_ref()
                    .map(|drawn| (drawn.kind as u8, self.all(&drawn.arguments)));
                hash(("param", self.expression(&param.value.expr), drawn))
            }
            DefKind::Routine(routine) => {
                let head = self.enter(routine);
                let asserts = unordered(
                    routine
                        .assertions
                        .iter()
                        .map(|assertion| self.expression(&assertion.condition))
                        .collect::<Vec<_>>(),
                );
                hash((head, asserts, self.expression(&routine.result)))
            }
        }
    }

    /// The definitions that one mentions, each with the place of its name.
    pub fn mentions_in(&mut self, id: DefId) -> Vec<(Location, DefId)> {
        self.definition(id);
        std::mem::take(&mut self.mentions)
    }

    /// Reads the ports and the body, so that expressions in the routine can be read.
    pub fn enter(&mut self, routine: &Routine) -> u64 {
        let mut parts = Vec::new();
        for (local, (port, default)) in
            (0..).zip(routine.signature.ports.iter().zip(&routine.defaults))
        {
            parts.push(hash((
                &port.name,
                port.ty.to_string(),
                default.as_ref().map(|default| self.expression(default)),
            )));
            self.set(local, hash(("port", &port.name)));
        }
        for binding in &routine.body {
            let name = hash(self.program.sources.text(binding.name));
            let value = self.expression(&binding.value);
            parts.push(if self.named { hash((name, value)) } else { value });
            self.set(binding.local, if self.named { name } else { value });
            if self.unfolds {
                self.local_outputs.resize(routine.locals as usize, None);
                self.local_outputs[binding.local as usize] = self.outputs(&binding.value);
            }
        }
        unordered(parts)
    }

    fn set(&mut self, local: u32, meaning: u64) {
        self.locals.resize(self.locals.len().max(local as usize + 1), 0);
        self.locals[local as usize] = meaning;
    }

    fn all(&mut self, exprs: &[Expr]) -> Vec<u64> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    fn mention(&mut self, at: Location, id: DefId) -> u64 {
        self.mentions.push((at, id));
        hash(("global", (self.identity)(id)))
    }

    pub fn expression(&mut self, expr: &Expr) -> u64 {
        match &expr.kind {
            ExprKind::Error => 0,
            ExprKind::Const(value) => constant(value),
            ExprKind::Global(id) => self.mention(expr.at, *id),
            ExprKind::Local(local) => self.locals.get(*local as usize).copied().unwrap_or(0),
            ExprKind::Conform(inner, _) | ExprKind::Celsius(inner) => self.expression(inner),
            ExprKind::List(items) => hash(("list", self.all(items))),
            ExprKind::Record(record) => {
                let (keys, items) = &**record;
                hash(("record", unordered(keys.iter().zip(self.all(items)).map(hash))))
            }
            ExprKind::Range(ends) => hash(("range", self.all(&ends[..]))),
            // `lanes.residual` is an entry of each item, just as `of: lanes` takes it.
            ExprKind::Comprehension(each)
                if self.unfolds
                    && let ExprKind::Field(base, key, _) = &each.item.kind
                    && matches!(base.kind, ExprKind::Local(local) if local == each.local) =>
            {
                field(self.expression(&each.list), &self.program.key(&each.item, *key))
            }
            ExprKind::Comprehension(each) => {
                let list = self.expression(&each.list);
                self.loops += 1;
                self.set(each.local, hash(("variable", self.loops)));
                let item = self.expression(&each.item);
                self.loops -= 1;
                hash(("for", list, item))
            }
            ExprKind::Field(base, key, _) => {
                field(self.expression(base), &self.program.key(expr, *key))
            }
            ExprKind::Index(parts, _) => hash(("index", self.all(&parts[..]))),
            ExprKind::Apply(op, _, operands) => {
                let mut operands = self.all(operands);
                let mut op = *op;
                if let Some(mirrored) = mirrored(op) {
                    op = mirrored;
                    operands.reverse();
                }
                hash((format!("{op:?}"), operands))
            }
            ExprKind::Chain(chain) => {
                let (first, links) = &**chain;
                let adds =
                    links.first().is_some_and(|link| matches!(link.op, Op::Add | Op::Subtract));
                let operands = [(Op::Add, first)]
                    .into_iter()
                    .chain(links.iter().map(|link| (link.op, &link.operand)));
                let operand = |(op, operand)| {
                    hash((matches!(op, Op::Subtract | Op::Divide), self.expression(operand)))
                };
                hash((adds, unordered(operands.map(operand).collect::<Vec<_>>())))
            }
            ExprKind::Logic(is_and, operands, _) => hash((is_and, self.all(operands))),
            ExprKind::If(parts, _) => hash(("if", self.all(&parts[..]))),
            ExprKind::Call(call) => self.call(expr.at, call),
        }
    }

    pub fn argument(&mut self, value: &Expr, takes_flows: bool) -> u64 {
        if takes_flows { unordered(self.flows(value)) } else { self.expression(value) }
    }

    /// The order and nesting of the flows at a port mean nothing.
    fn flows(&mut self, expr: &Expr) -> Vec<u64> {
        let mut flows = Vec::new();
        for item in flattened(expr) {
            flows.push(self.expression(item));
        }
        flows
    }

    fn outputs(&self, block: &Expr) -> Option<SortedOutputs> {
        SortedOutputs::of(self.program, block, &self.local_outputs)
    }

    /// Moves what a goal is given at `of` to the ports that it goes to.
    fn unfold(&mut self, goal: &Call, given: &mut [Vec<u64>]) {
        given[asil::port::OF].clear();
        for block in goal.arguments[asil::port::OF].iter().flat_map(flattened) {
            let meaning = self.expression(block);
            let Some(outputs) = self.outputs(block) else {
                given[asil::port::OF].push(meaning);
                continue;
            };
            for class in outputs.classes {
                given[class.port()].push(field(meaning, class.name()));
            }
        }
        // The `detected` of a Coverage that reaches the goal counts with a wire and without one.
        let mut implied = FxHashSet::default();
        for block in Self::blocks_at_residual(goal) {
            if self.outputs(block).is_some_and(|outputs| outputs.implies_detected) {
                implied.insert(field(self.expression(block), FaultClass::Detected.name()));
            }
        }
        given[FaultClass::Detected.port()].retain(|flow| !implied.contains(flow));
    }

    /// The blocks that a goal takes whole, by `of` or a spread, or whose output it has at `residual`.
    fn blocks_at_residual<'c>(goal: &'c Call) -> Vec<&'c Expr> {
        let items = |port: usize| goal.arguments[port].iter().flat_map(flattened);
        let block = |flow: &'c Expr| match &flow.kind {
            ExprKind::Field(block, ..) => Some(&**block),
            _ => None,
        };
        let wired = items(FaultClass::Residual.port()).filter_map(block);
        let residual = FaultClass::Residual.port();
        let spreads = goal.spreads.iter().filter(|it| it.offers.iter().any(|to| to.0 == residual));
        items(asil::port::OF).chain(wired).chain(spreads.map(|spread| &spread.record)).collect()
    }

    fn call(&mut self, mut at: Location, call: &Call) -> u64 {
        let program = self.program;
        let (callee, signature, defaults): (_, &Signature, Vec<_>) = match &call.callee {
            Callee::Block(block) => {
                let resolved = block.resolved();
                (
                    hash(&block.description.name),
                    &resolved.signature,
                    resolved.defaults.iter().map(constant).map(Some).collect(),
                )
            }
            Callee::Routine(id) => {
                let DefKind::Routine(routine) = &program[*id].kind else { return 0 };
                at.span.end = at.span.start
                    + program.sources.text(at).split('(').next().unwrap_or("").trim_end().len()
                        as u32;
                let default = |default: &Option<Expr>| default.as_ref()?.constant().map(constant);
                (
                    self.mention(at, *id),
                    &routine.signature,
                    routine.defaults.iter().map(default).collect(),
                )
            }
        };
        let mut given: Vec<Vec<u64>> = vec![Vec::new(); signature.ports.len()];
        for ((port, argument), given) in signature.ports.iter().zip(&call.arguments).zip(&mut given)
        {
            match argument {
                Some(flows) if port.ty == Type::Flow => *given = self.flows(flows),
                argument => given.extend(argument.as_ref().map(|value| self.expression(value))),
            }
        }
        let mut parts = Vec::new();
        for spread in &call.spreads {
            let record = self.expression(&spread.record);
            for &(port, _) in spread.offers.iter() {
                given[port].push(field(record, &signature.ports[port].name));
            }
            // A Split takes every entry of the record as a share.
            if matches!(&call.callee, Callee::Block(block) if block.description.named_shares) {
                parts.push(record);
            }
        }
        if self.unfolds
            && matches!(&call.callee, Callee::Block(block) if block.role() == Role::Goal)
        {
            self.unfold(call, &mut given);
        }
        for (index, ((port, given), default)) in
            signature.ports.iter().zip(given).zip(defaults).enumerate()
        {
            // `[]` is a native flow port's default. But it may replace another in a component, and
            // at `unrelated` it makes the goal complete.
            let defaults_to_none =
                matches!(call.callee, Callee::Block(_)) && port.kind != PortKind::Unrelated;
            let left_out =
                given.is_empty() && (call.arguments[index].is_none() || defaults_to_none);
            if !left_out && default.is_none_or(|default| given != [default]) {
                parts.push(hash((&port.name, unordered(given))));
            }
        }
        hash((callee, unordered(parts)))
    }
}

/// The items of a list and of the lists in it. Anything else is its own only item.
fn flattened(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::List(items) => items.iter().flat_map(flattened).collect(),
        _ => vec![expr],
    }
}

/// The comparison that says the same with its sides swapped, for those that point right.
fn mirrored(op: Op) -> Option<Op> {
    match op {
        Op::Greater => Some(Op::Less),
        Op::GreaterOrEqual => Some(Op::LessOrEqual),
        _ => None,
    }
}

fn constant(value: &Value) -> u64 {
    match value {
        // Adding zero makes −0 the same as 0.
        Value::Number(number, dimension) => {
            hash((format!("{:.DECIMALS$e}", number + 0.0), dimension))
        }
        Value::Text(text) => hash(("text", &text.text)),
        Value::List(items) => hash(("list", items.iter().map(constant).collect::<Vec<_>>())),
        other => hash(format!("{other:?}")),
    }
}
