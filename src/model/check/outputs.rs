//! The outputs of a component: those that it names, and those that `out ..x` passes on.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Checker, Typed};
use crate::blocks::split;
use crate::model::index::{DeclarationKind, Detail, Origin, Symbol};
use crate::model::program::{Expr, ExprKind};
use crate::source::{DiagnosticCode, Span};
use crate::syntax::ast::{self, Statement, StatementKind};
use crate::value::{RecordType, Type, Value, keys};

struct Output {
    name: Box<str>,
    /// Its name, or the value that is spread.
    span: Span,
    value: Typed,
    symbol: Symbol,
    /// It is the remainder of a Split that is spread.
    is_remainder: bool,
}

impl Checker<'_> {
    /// The result of a component. `body` has the checked statements, each with its local.
    pub(super) fn outputs<'s>(
        &mut self,
        component: &ast::Component,
        body: impl Iterator<Item = (u32, &'s Statement)>,
    ) -> Typed {
        let owner: Option<Arc<str>> = Some(self.text(component.name).into());
        let kinds = || component.body.iter().map(|statement| &statement.kind);
        let gives_outputs = |kind: &&StatementKind| {
            matches!(kind, StatementKind::Output { .. } | StatementKind::OutputSpread { .. })
        };
        // A statement that could not be read may have been an output.
        let is_complete = !kinds().any(|kind| matches!(kind, StatementKind::Broken { .. }));
        let has_one_statement = is_complete && kinds().filter(gives_outputs).count() == 1;

        let mut outputs = Vec::new();
        for (local, statement) in body {
            let ty = self.frame.locals[local as usize].ty.clone();
            match (&statement.kind, &ty) {
                (&StatementKind::Output { name, .. }, _) => {
                    outputs.push(self.named_output(name, local, ty));
                }
                (StatementKind::OutputSpread { value }, Type::Record(record))
                    if record.is_exact() =>
                {
                    outputs.extend(self.spread_outputs(value.span, local, record));
                }
                (StatementKind::OutputSpread { value }, Type::Record(record))
                    if has_one_statement =>
                {
                    // No name can clash, so each instance may have keys of its own.
                    let RecordType { keys, fields, rest, .. } = &**record;
                    let ty = Type::record(keys.clone(), fields.clone(), rest.clone(), owner);
                    return self.typed(value.span, ExprKind::Local(local), ty);
                }
                (StatementKind::OutputSpread { value }, _) => {
                    self.refuse_spread(value.span, &ty);
                    return Typed::error(self.at(component.name));
                }
                _ => {}
            }
        }

        let outputs = self.distinct(outputs);
        let names = keys(outputs.iter().map(|output| &*output.name));
        let fields = outputs.iter().map(|output| output.value.ty.clone().into()).collect();
        let ty = Type::record(names.clone(), fields, (!is_complete).then_some(Type::Error), owner);
        if self.index.detail > Detail::Nothing {
            let symbols = outputs.iter().map(|output| output.symbol.clone()).collect();
            self.index.add_origin(&ty, || Origin::Outputs(symbols));
        }
        let record = ExprKind::record(names, outputs.into_iter().map(|output| output.value.expr));
        let mut result = self.bounded(self.typed(component.name, record, ty));
        if !is_complete {
            result.expr.kind = ExprKind::Error;
        }
        result
    }

    fn named_output(&mut self, name: Span, local: u32, ty: Type) -> Output {
        if self.index.detail > Detail::Nothing {
            self.index.declared.insert(self.at(name), (DeclarationKind::Output, ty.clone()));
        }
        Output {
            name: self.text(name).into(),
            span: name,
            value: self.typed(name, ExprKind::Local(local), ty),
            symbol: Symbol::Named(self.at(name)),
            is_remainder: false,
        }
    }

    fn spread_outputs(&mut self, span: Span, local: u32, record: &RecordType) -> Vec<Output> {
        let at = self.at(span);
        let is_split = record.owner.as_deref() == Some("Split");
        let mut outputs = Vec::new();
        for (key, field) in record.entries() {
            let parts = [ExprKind::Local(local), ExprKind::Const(Value::string(key))];
            let entry = ExprKind::Index(Box::new(parts.map(|part| Expr::new(at, part))), true);
            outputs.push(Output {
                name: key.into(),
                span,
                value: self.typed(span, entry, field.ty.clone()),
                symbol: self.index.entry(record, key, &field.ty),
                is_remainder: is_split && key == split::REMAINDER,
            });
        }
        outputs
    }

    fn refuse_spread(&mut self, span: Span, ty: &Type) {
        let (message, help) = match ty {
            Type::Error => return,
            Type::Record(_) => (
                "the keys of this record are known only for each instance, so they could clash \
                 with the other outputs"
                    .into(),
                "make this the component's only `out`, or name each output",
            ),
            _ => (
                format!("`..` takes a block's outputs or a record, but this is {}", ty.phrase()),
                "name the output: `out name = value`",
            ),
        };
        self.diagnostics.push(self.error(DiagnosticCode::TypeMismatch, span, message).help(help));
    }

    /// Reports each name that is given twice, and keeps its first output.
    fn distinct(&mut self, mut outputs: Vec<Output>) -> Vec<Output> {
        // Every Split has a remainder, which counts as safe without a wire and so needs no name.
        if outputs.iter().filter(|output| *output.name == *split::REMAINDER).count() > 1 {
            outputs.retain(|output| !output.is_remainder);
        }
        let mut distinct = IndexMap::<Box<str>, Output>::new();
        for output in outputs {
            let Some(first) = distinct.get(&output.name) else {
                distinct.insert(output.name.clone(), output);
                continue;
            };
            let is_named = |output: &Output| matches!(output.value.expr.kind, ExprKind::Local(_));
            if is_named(first) && is_named(&output) {
                self.duplicate(output.span, first.span);
                continue;
            }
            let message = format!("the output `{}` is given twice", output.name);
            let error = self
                .error(DiagnosticCode::DuplicateName, output.span, message)
                .label("again here")
                .related(self.at(first.span), "first here")
                .help("rename one of them, or name each output in place of `out ..`");
            self.diagnostics.push(error);
        }
        distinct.into_values().collect()
    }
}
