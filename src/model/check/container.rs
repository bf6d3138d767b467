//! Lists, ranges and records, and picking from them.

use std::sync::Arc;

use super::expression::widened;
use super::{Checker, Local, Typed};
use crate::model::index::{DeclarationKind, MentionKind};
use crate::model::program::*;
use crate::source::{DiagnosticCode, Span};
use crate::syntax::{ast, scan};
use crate::value::{Keys, Type, Value, ValueError, closest_key};

/// The type that a place wants, and its name.
type Wanted<'w> = Option<(&'w Type, &'w Arc<str>)>;

impl Checker<'_> {
    pub(super) fn list(&mut self, span: Span, written: &[ast::Expr], wanted: Wanted) -> Typed {
        self.spend(Cost::items(written.len()), Effect::Plain);
        if let Some((ty, what)) = wanted {
            let mut items = Vec::with_capacity(written.len());
            for item in written {
                items.push(self.expected(item, ty, what).expr);
            }
            return self.typed(span, ExprKind::List(items.into()), Type::list(ty.clone()));
        }
        let items = self.expressions(written);
        self.joined(span, items, "the items of a list")
    }

    /// A list of items that are checked already.
    pub(super) fn joined(&mut self, span: Span, items: Vec<Typed>, both: &str) -> Typed {
        let mut ty = Type::Nothing;
        for item in &items {
            if item.ty == ty {
                continue;
            }
            match ty.join(&item.ty) {
                Some(joined) => ty = joined,
                None => return self.fail(self.disagreement(both, (items[0].expr.at, &ty), item)),
            }
        }
        let items = items.into_iter().map(|item| widened(item, &ty)).collect();
        self.bounded(self.typed(span, ExprKind::List(items), Type::list(ty)))
    }

    pub(super) fn record(
        &mut self,
        span: Span,
        entries: &[ast::Argument],
        wanted: Wanted,
    ) -> Typed {
        self.spend(Cost::items(entries.len()), Effect::Plain);
        let mut keys = Keys::default();
        let mut spans = Vec::new();
        let mut values = Vec::new();
        let mut fields = Vec::new();
        let mut has_unknown_key = false;
        for entry in entries {
            let ast::Key::Name(name) = entry.key else { continue };
            let key = scan::unquote(self.text(name));
            let found = match wanted {
                Some((Type::Record(record), what)) if record.entry(&key).is_none() => {
                    let error = record.check_keys(&crate::value::keys([&*key]), what).err();
                    self.diagnostics.extend(error.map(|error| error.at(name.at(self.frame.file))));
                    has_unknown_key = true;
                    self.expression(&entry.value)
                }
                Some((ty, _)) => self.expected(
                    &entry.value,
                    crate::value::show::part(ty, &key),
                    &format!("`{key}`").into(),
                ),
                None => self.expression(&entry.value),
            };
            match Arc::make_mut(&mut keys).insert_full(key.into()) {
                (first, false) => self.duplicate(name, spans[first]),
                _ => {
                    spans.push(name);
                    values.push(found.expr);
                    fields.push(found.ty.into());
                }
            }
        }
        match wanted {
            _ if has_unknown_key => Typed::error(self.at(span)),
            Some((Type::Record(record), what))
                if let Err(error) = record.check_keys(&keys, what) =>
            {
                self.fail(error.at(self.at(span)))
            }
            _ => {
                let ty = Type::record(keys.clone(), fields, None, None);
                self.note_keys(&ty, DeclarationKind::Entry, &spans, None);
                self.bounded(self.typed(span, ExprKind::record(keys, values), ty))
            }
        }
    }

    pub(super) fn range(&mut self, span: Span, start: &ast::Expr, end: &ast::Expr) -> Typed {
        let what = "a range".into();
        let ends = [start, end].map(|end| self.expected(end, &Type::NUMBER, &what).expr);
        self.spend(Cost::items(constant_length(&ends)), Effect::Shapes);
        self.typed(span, ExprKind::Range(ends.into()), Type::list(Type::NUMBER))
    }

    pub(super) fn comprehension(
        &mut self,
        span: Span,
        each: &ast::Comprehension,
        wanted: Wanted,
    ) -> Typed {
        let list = self.expression(&each.list);
        let (list, ty) = match &list.ty {
            Type::List(item) => (list.expr, (**item).clone()),
            Type::Error => (list.expr, Type::Error),
            other => {
                let error = self.error(
                    DiagnosticCode::TypeMismatch,
                    each.list.span,
                    format!("`for` takes a list, but this is {}", other.phrase()),
                );
                (self.fail(error.help("to repeat n times, write `0..n`")).expr, Type::Error)
            }
        };
        let is_empty = ty == Type::Nothing;
        let name = self.text(each.variable);
        let local = self.frame.locals.len() as u32;
        // No item of `[]` is ever made, so anything may be done with one.
        let ty = if is_empty { Type::Error } else { ty };
        self.note_variable(each.variable, &ty);
        self.frame.locals.push(Local { name: each.variable, ty, used: false });
        let hidden = self.frame.names.insert(name, local);
        let (item, cost, _) = self.conditionally(|this| match wanted {
            Some((ty, what)) => Typed { ty: ty.clone(), ..this.expected(&each.item, ty, what) },
            None => this.expression(&each.item),
        });
        match hidden {
            Some(hidden) => self.frame.names.insert(name, hidden),
            None => self.frame.names.remove(name),
        };
        if is_empty {
            return Typed { expr: list, ty: Type::list(Type::Nothing) };
        }
        let length = if let ExprKind::Range(ends) = &list.kind { constant_length(ends) } else { 0 };
        self.spend(cost.times(length as u64), Effect::Shapes);
        let kind =
            ExprKind::Comprehension(Box::new(Comprehension { item: item.expr, local, list, cost }));
        self.bounded(self.typed(span, kind, Type::list(item.ty)))
    }

    pub(super) fn field(&mut self, span: Span, base: &ast::Expr, name: Span) -> Typed {
        let base = self.unmarked(base);
        self.entry(span, base, name)
    }

    /// `name` is a word or a string.
    fn entry(&mut self, span: Span, base: Typed, name: Span) -> Typed {
        let key = scan::unquote(self.text(name));
        let record = match &base.ty {
            Type::Record(record) => record,
            Type::List(item) if matches!(**item, Type::Record(_) | Type::List(_) | Type::Error) => {
                let item = (**item).clone();
                return self.entry_of_each(span, base.expr, item, name);
            }
            Type::List(item) if **item == Type::Nothing => return base,
            Type::Error => return Typed::error(self.at(span)),
            other => {
                let (code, help) = match other {
                    Type::Flow => (
                        DiagnosticCode::UnknownPort,
                        format!("a flow is its block's only output; remove `.{key}`"),
                    ),
                    _ => (
                        DiagnosticCode::TypeMismatch,
                        "only blocks and records have named parts".into(),
                    ),
                };
                return self.fail(
                    self.error(code, name, format!("{} has no `{key}`", other.phrase())).help(help),
                );
            }
        };
        let Some(ty) = record.named(&key).cloned() else {
            let error = ValueError::no_such_key(&key, &record.keys, record.owner.as_deref())
                .at(self.at(name));
            let later = record.later.iter().map(|(name, _)| &**name);
            let meant =
                closest_key(&key, &record.keys).or_else(|| crate::source::closest(&key, later));
            return self.fail(error.suggest(meant.filter(|_| !self.text(name).starts_with('"'))));
        };
        self.note_entry(name, MentionKind::Names, record, &key);
        let is_output = record.owner.is_some();
        let certain = record.field(&key).is_some_and(|field| !field.optional);
        // A branch that is not taken may name an entry that is not there.
        self.spend(Cost::default(), if certain { Effect::Plain } else { Effect::Shapes });
        self.typed(span, ExprKind::Field(Box::new(base.expr), name, is_output), ty)
    }

    /// `lanes.residual` is `[lane.residual for lane in lanes]`.
    fn entry_of_each(&mut self, span: Span, list: Expr, item: Type, name: Span) -> Typed {
        let local = self.frame.locals.len() as u32;
        self.frame.locals.push(Local::default());
        let Typed { expr: item, ty } =
            self.entry(span, self.typed(span, ExprKind::Local(local), item), name);
        self.spend(Cost::default(), Effect::Shapes);
        let each = Comprehension { item, local, list, cost: Cost::default() };
        self.typed(span, ExprKind::Comprehension(Box::new(each)), Type::list(ty))
    }

    pub(super) fn index(&mut self, span: Span, base: &ast::Expr, index: &ast::Expr) -> Typed {
        let found = self.unmarked(base);
        let (index_type, ty) = match &found.ty {
            Type::Record(_) if matches!(index.kind, ast::ExprKind::String) => {
                return self.entry(span, found, index.span);
            }
            Type::List(item) => (Type::NUMBER, Some((**item).clone())),
            Type::Record(record) => {
                let mut entries = record.fields.iter().map(|field| &field.ty).chain(&record.rest);
                let ty = entries.clone().try_fold(Type::Nothing, |all, each| all.join(each));
                (Type::Text, ty.filter(|ty| entries.all(|each| each.has_flow() == ty.has_flow())))
            }
            Type::Error => (Type::Error, Some(Type::Error)),
            _ => (Type::Error, None),
        };
        let index = self.expected(index, &index_type, &"an index".into()).expr;
        let Some(ty) = ty else {
            let error = self.error(
                DiagnosticCode::TypeMismatch,
                base.span,
                format!("{} cannot be indexed", found.ty.phrase()),
            );
            let help = "`[…]` picks from a list, or from a record whose entries have one type";
            return self.fail(error.help(help));
        };
        if ty == Type::Nothing {
            let error = self.error(
                DiagnosticCode::OutOfRange,
                base.span,
                "this is empty, so nothing can be picked from it",
            );
            return self.fail(
                error.help("give it an item, or state its type, as in `param rates: [rate] = []`"),
            );
        }
        let structural = ty.has_flow() || ty.has_event();
        self.spend(Cost::default(), if structural { Effect::Shapes } else { Effect::Plain });
        self.typed(span, ExprKind::Index([found.expr, index].into(), structural), ty)
    }
}

/// 0 unless both ends are literals.
fn constant_length([start, end]: &[Expr; 2]) -> usize {
    let number = |end: &Expr| end.constant().map_or(f64::NAN, Value::number);
    (number(end) - number(start)) as usize
}
