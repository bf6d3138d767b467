//! Fingerprints of definitions. They leave out layout, comments, units, and any order that means
//! nothing.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::blocks::Signature;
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
}

impl<'a> Reader<'a> {
    pub fn new(program: &'a Program, identity: &'a dyn Fn(DefId) -> u64, named: bool) -> Self {
        Self { program, identity, named, locals: Vec::new(), loops: 0, mentions: Vec::new() }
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
                    .map(|drawn| (drawn.law as u8, self.all(&drawn.arguments)));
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
            ExprKind::Comprehension(each) => {
                let list = self.expression(&each.list);
                self.loops += 1;
                self.set(each.local, hash(("variable", self.loops)));
                let item = self.expression(&each.item);
                self.loops -= 1;
                hash(("for", list, item))
            }
            ExprKind::Field(base, key, _) => {
                hash(("field", self.expression(base), self.program.key(expr, *key)))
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

    /// The order and nesting of the flows at a port mean nothing.
    fn flows(&mut self, expr: &Expr, flows: &mut Vec<u64>) {
        match &expr.kind {
            ExprKind::List(items) => {
                for item in items.iter() {
                    self.flows(item, flows);
                }
            }
            _ => flows.push(self.expression(expr)),
        }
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
                Some(flows) if port.ty == Type::Flow => self.flows(flows, given),
                argument => given.extend(argument.as_ref().map(|value| self.expression(value))),
            }
        }
        let mut parts = Vec::new();
        for spread in &call.spreads {
            let record = self.expression(&spread.record);
            for &(port, _) in spread.offers.iter() {
                given[port].push(hash(("field", record, &signature.ports[port].name)));
            }
            // A Split takes every entry of the record as a share.
            if matches!(&call.callee, Callee::Block(block) if block.description.named_shares) {
                parts.push(record);
            }
        }
        for (index, ((port, given), default)) in
            signature.ports.iter().zip(given).zip(defaults).enumerate()
        {
            // `[]` is a native flow port's default, but may replace another in a component.
            let left_out = given.is_empty()
                && (call.arguments[index].is_none() || matches!(call.callee, Callee::Block(_)));
            if !left_out && default.is_none_or(|default| given != [default]) {
                parts.push(hash((&port.name, unordered(given))));
            }
        }
        hash((callee, unordered(parts)))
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
