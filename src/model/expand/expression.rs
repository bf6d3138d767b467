use super::Expander;
use crate::model::graph::{NodeKind, ScopeKind};
use crate::model::program::{Comprehension, Cost, Effect, Expr, ExprKind};
use crate::model::term::Term;
use crate::source::Location;
use crate::units::print;
use crate::value::{Keys, Op, Range, Value, ValueError};

/// A loop of this many items is worth trying out before its items are kept.
const LONG_LOOP: usize = 64;
/// So is one whose items have grown to this, which takes some hundred MiB.
const MANY_ITEMS: u64 = 3_000_000;

/// What a loop runs over.
enum Sequence {
    Range(f64),
    List(Term),
}

impl Expander<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Term {
        if !self.work(expr.at, 1) {
            return Term::Error;
        }
        self.budget.depth += 1;
        let term = self.unmarked(expr);
        self.budget.depth -= 1;
        if expr.is_use { self.mention(expr.at, term) } else { term }
    }

    fn unmarked(&mut self, expr: &Expr) -> Term {
        let at = expr.at;
        match &expr.kind {
            ExprKind::Error => {
                self.unchecked = self.unchecked.or(Some(at));
                Term::Error
            }
            ExprKind::Const(value) => Term::Const(value.clone()),
            ExprKind::Global(id) => self.global(*id),
            ExprKind::Local(local) => self.locals[self.context.base + *local as usize].clone(),
            ExprKind::List(items) => self.literal(at, None, items),
            ExprKind::Record(record) => self.literal(at, Some(&record.0), &record.1),
            ExprKind::Range(_) => self.repeat(at, expr, Cost::default(), |_, _, item| item),
            ExprKind::Comprehension(each) => self.comprehension(at, each),
            ExprKind::Field(base, key, is_output) => {
                let base = self.expression(base);
                self.entry(at, &base, &self.program.key(expr, *key), *is_output)
            }
            ExprKind::Index(parts, structural) => self.index(at, parts, *structural),
            ExprKind::Apply(op, dimension, operands) => {
                let inputs: Vec<_> =
                    operands.iter().map(|operand| self.expression(operand)).collect();
                match (op, &inputs[..]) {
                    (Op::Len, [list @ Term::Group(..)]) => {
                        Term::Const(Value::plain(list.items().len() as f64))
                    }
                    _ => self.derive(at, NodeKind::Op(*op, *dimension), &inputs),
                }
            }
            ExprKind::Chain(chain) => {
                let (first, links) = &**chain;
                let start = self.expression(first);
                links.iter().fold(start, |left, link| {
                    let inputs = [left, self.expression(&link.operand)];
                    self.derive(at, NodeKind::Op(link.op, link.dimension), &inputs)
                })
            }
            ExprKind::Logic(is_and, operands, effect) => {
                let start = self.expression(&operands[0]);
                let settled = Expr::new(at, ExprKind::Const(Value::Bool(!is_and)));
                operands[1..].iter().fold(start, |so_far, next| {
                    let branches = if *is_and { [next, &settled] } else { [&settled, next] };
                    self.choose(at, (at, so_far), branches, *effect)
                })
            }
            ExprKind::If(parts, effect) => {
                let condition = self.expression(&parts[0]);
                self.choose(at, (parts[0].at, condition), [&parts[1], &parts[2]], *effect)
            }
            ExprKind::Call(call) => self.call(at, call),
            ExprKind::Celsius(inner) => self.expression(inner),
            ExprKind::Conform(inner, demand) => {
                let term = self.expression(inner);
                self.conform(at, term, &demand.ty, demand)
            }
        }
    }

    fn literal(&mut self, at: Location, keys: Option<&Keys>, items: &[Expr]) -> Term {
        self.spend(at, Cost::items(items.len()));
        let mut terms = Vec::with_capacity(items.len());
        for (index, item) in (0..).zip(items) {
            let term = self.item(keys, index, item);
            terms.push(self.with_reason(at, item.at, term));
        }
        self.group(at, keys.cloned(), terms)
    }

    fn item(&mut self, keys: Option<&Keys>, index: u32, item: &Expr) -> Term {
        match &item.kind {
            // These make no node, so they need no name.
            ExprKind::Const(_) | ExprKind::Global(_) | ExprKind::Local(_) => self.expression(item),
            ExprKind::Field(base, ..) if !matches!(base.kind, ExprKind::Call(_)) => {
                self.expression(item)
            }
            _ => {
                let kind = keys
                    .map_or(ScopeKind::Item(index), |keys| ScopeKind::Entry(keys.clone(), index));
                self.within(kind, |this| this.expression(item))
            }
        }
    }

    fn choose(
        &mut self,
        at: Location,
        (place, condition): (Location, Term),
        [yes, no]: [&Expr; 2],
        effect: Effect,
    ) -> Term {
        let settled = match condition {
            Term::Const(_) | Term::Error => true,
            _ => effect == Effect::Builds || effect == Effect::Shapes && self.is_known(&condition),
        };
        if settled {
            return match self.decide(place, &condition, "a choice between blocks") {
                Some(truth) => self.expression(if truth.is_true() { yes } else { no }),
                None => Term::Error,
            };
        }
        let outer = std::mem::replace(&mut self.context.speculative, true);
        let inputs = [condition, self.expression(yes), self.expression(no)];
        self.context.speculative = outer;
        self.operate(at, Op::Select, &inputs)
    }

    pub(super) fn entry(
        &mut self,
        at: Location,
        record: &Term,
        key: &str,
        is_output: bool,
    ) -> Term {
        match record {
            Term::Group(group, trail) if let Some(keys) = &group.keys => {
                match keys.get_index_of(key) {
                    Some(index) => self.taken(&group.items[index], *trail),
                    None if is_output => self.later_output(record, key).unwrap_or_else(|| {
                        let code = crate::source::DiagnosticCode::UnknownPort;
                        let message = format!("this instance has no output `{key}`");
                        let error = ValueError::no_such_key(key, keys, None);
                        self.report(ValueError { code, message, ..error }.at(at))
                    }),
                    None => self.report(ValueError::no_such_key(key, keys, None).at(at)),
                }
            }
            _ => self.operate(at, Op::Index, &[record.clone(), Term::Const(Value::string(key))]),
        }
    }

    fn index(&mut self, at: Location, [base, position]: &[Expr; 2], structural: bool) -> Term {
        let base = self.expression(base);
        let index = self.expression(position);
        let nested = matches!(base.items().first(), Some(Term::Group(..)));
        if let Term::Group(group, trail) = &base
            && (structural || index.constant().is_some() || (nested && self.is_known(&index)))
        {
            let Some(value) = self.decide(position.at, &index, "an index that picks a block")
            else {
                return Term::Error;
            };
            let found = match &group.keys {
                Some(keys) => keys
                    .get_index_of(value.text())
                    .ok_or_else(|| ValueError::no_such_key(value.text(), keys, None)),
                None => Op::position(value.number(), group.items.len()),
            };
            match found {
                Ok(position) => return self.taken(&group.items[position], *trail),
                Err(error) if structural => return self.report(error.at(position.at)),
                Err(_) => {}
            }
        }
        self.operate(at, Op::Index, &[base, index])
    }

    fn comprehension(&mut self, at: Location, each: &Comprehension) -> Term {
        self.repeat(at, &each.list, each.cost, |this, index, item| {
            let local = this.context.base + each.local as usize;
            this.locals[local] = item;
            let term =
                this.within(ScopeKind::Item(index as u32), |this| this.expression(&each.item));
            this.with_reason(at, each.item.at, term)
        })
    }

    /// A list with an item made from each of `list`'s, which takes `least` or more.
    fn repeat(
        &mut self,
        at: Location,
        list: &Expr,
        least: Cost,
        make: impl Fn(&mut Self, usize, Term) -> Term,
    ) -> Term {
        let Some((sequence, length)) = self.sequence(list) else { return Term::Error };
        if !(self.spend(at, Cost::items(length)) && self.affords(at, least.times(length as u64))) {
            return Term::Error;
        }
        let item = |this: &mut Self, index: usize| {
            let item = match &sequence {
                Sequence::Range(start) => Term::Const(Value::plain(start + index as f64)),
                Sequence::List(Term::Group(group, trail)) => {
                    this.taken(&group.items[index], *trail)
                }
                Sequence::List(wire) => this.operate(
                    at,
                    Op::Index,
                    &[wire.clone(), Term::Const(Value::plain(index as f64))],
                ),
            };
            make(this, index, item)
        };
        let before = self.budget.used;
        let mut items = Vec::with_capacity(length);
        let mut tried = !self.counting;
        for index in 0..length {
            if self.halted() {
                return Term::Error;
            }
            items.push(item(self, index));
            let now = self.budget.used;
            let spent =
                Cost { blocks: now.blocks - before.blocks, items: now.items - before.items };
            let looks_large = index == 0
                && length >= LONG_LOOP
                && self.budget.excess(spent.times(length as u64 - 1)).is_some();
            if !tried && (looks_large || spent.items > MANY_ITEMS) {
                // To be sure that the rest fits, count it first and keep nothing.
                for later in index + 1..length {
                    item(self, later);
                    if self.halted() {
                        break;
                    }
                }
                self.budget.used = now;
                tried = true;
            }
        }
        self.group(at, None, items)
    }

    /// `None` after an error.
    fn sequence(&mut self, list: &Expr) -> Option<(Sequence, usize)> {
        if let ExprKind::Range(ends) = &list.kind {
            let [start, end] = [self.range_end(&ends[0]), self.range_end(&ends[1])];
            return Some((Sequence::Range(start?), (end? - start?) as usize));
        }
        let term = self.expression(list);
        let length = match &term {
            Term::Group(group, _) => group.items.len(),
            _ => {
                let length = self.operate(list.at, Op::Len, std::slice::from_ref(&term));
                self.decide(list.at, &length, "the length of a loop")?.number() as usize
            }
        };
        Some((Sequence::List(term), length))
    }

    fn range_end(&mut self, end: &Expr) -> Option<f64> {
        let term = self.expression(end);
        let number = self.decide(end.at, &term, "the end of a range")?.number();
        let whole = Range::Count.admit(number.abs()).map(|whole| whole.copysign(number));
        if whole.is_none() {
            let error = ValueError::out_of_range(format!(
                "the end of a range must be a whole number, but is {}",
                print::exact(number)
            ));
            self.report(error.help("round it with `floor` or `ceil`").at(end.at));
        }
        whole
    }
}
