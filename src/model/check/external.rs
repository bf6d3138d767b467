//! A call of `External`, whose ports are written in its arguments.

use std::sync::Arc;

use super::Checker;
use crate::blocks::external::{self, OUTPUTS, UNITS};
use crate::model::program::{Expr, ExprKind};
use crate::source::{Diagnostic, DiagnosticCode, Span};
use crate::value::{Record, Type, Value, show};

impl Checker<'_> {
    /// The type of its outputs, or `None` after an error. Fills in the hidden input from the type
    /// of `inputs`.
    pub(super) fn external(
        &mut self,
        span: Span,
        arguments: &mut [Option<Expr>],
        inputs: &Type,
    ) -> Option<Type> {
        let call = self.at(span);
        arguments[UNITS] = Some(Expr::new(call, ExprKind::Const(units(inputs))));
        let not_written = |at| {
            let message = "the outputs and their units must be written out in the call";
            let help = "their types must be known before anything runs; \
                write `outputs: {upsets: \"FIT\"}`";
            Diagnostic::new(DiagnosticCode::TypeMismatch, at, message).help(help)
        };
        let (keys, declared) = match &arguments[OUTPUTS] {
            Some(Expr { kind: ExprKind::Record(record), .. }) => &**record,
            Some(Expr { kind: ExprKind::Error, .. }) => return None,
            other => {
                self.diagnostics.push(not_written(other.as_ref().map_or(call, |expr| expr.at)));
                return None;
            }
        };
        let mut fields = Vec::new();
        for entry in declared.iter().filter(|entry| !matches!(entry.kind, ExprKind::Error)) {
            match entry.constant().map(external::unit) {
                Some(Ok(unit)) if unit.text().is_empty() => fields.push(Type::NUMBER.into()),
                Some(Ok(unit)) => fields.push(Type::written_in(&Arc::new(unit)).into()),
                Some(Err(error)) => self.diagnostics.push(error.at(entry.at)),
                None => self.diagnostics.push(not_written(entry.at)),
            }
        }
        (fields.len() == keys.len())
            .then(|| Type::record(keys.clone(), fields, None, Some("External".into())))
    }
}

/// For each number in a value of this type, the unit that `--get` would print it in.
/// A list has one for all items.
fn units(ty: &Type) -> Value {
    match ty {
        Type::Scalar(scalar) => Value::string(show::script_unit(ty, scalar.dimension).text()),
        Type::List(item) => units(item),
        Type::Record(record) => {
            let values = record.fields.iter().map(|field| units(&field.ty)).collect();
            Value::Record(Arc::new(Record { keys: record.keys.clone(), values }))
        }
        _ => Value::string(""),
    }
}
