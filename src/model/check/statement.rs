//! Top-level statements: values, parameters, asserts, and the caller's queries.

use std::sync::Arc;

use super::declare::not_a_parameter;
use super::{Checker, Typed};
use crate::model::load::LoadedSetting;
use crate::model::program::*;
use crate::source::{DiagnosticCode, FileId, Span};
use crate::syntax::ast::{self, Statement, StatementKind};
use crate::syntax::scan;
use crate::value::{Range, Scalar, Type};

impl Checker<'_> {
    pub(super) fn definition(
        &mut self,
        id: DefId,
        statement: &Statement,
        setting: Option<LoadedSetting>,
    ) {
        let name = self.defs[id.0 as usize].name;
        self.enter(name.file, name.file);
        if let Some(setting) =
            setting.as_ref().filter(|_| !matches!(statement.kind, StatementKind::Param(_)))
        {
            let written = self.sources.text(setting.name);
            self.diagnostics.push(not_a_parameter(written, setting.name, name));
        }
        let (ty, kind) = match &statement.kind {
            StatementKind::Binding { value, .. } => {
                let Typed { expr, ty } = self.expression(value);
                (ty, DefKind::Value(self.formula(expr)))
            }
            StatementKind::Param(param) => self.param(id, param, setting),
            StatementKind::Function(function) => self.function(id, function),
            StatementKind::Component(component) => self.component(component),
            StatementKind::Output { .. } => {
                return self.misplaced(
                    statement.span,
                    "`out` stands only in a component",
                    "remove the word `out`",
                );
            }
            _ => return,
        };
        let def = &mut self.defs[id.0 as usize];
        def.ty = ty;
        def.effect = self.frame.effect;
        def.kind = kind;
    }

    pub(super) fn misplaced(&mut self, span: Span, message: &str, help: &str) {
        self.diagnostics.push(self.error(DiagnosticCode::Syntax, span, message).help(help));
    }

    fn formula(&mut self, expr: Expr) -> Formula {
        Formula {
            expr,
            locals: self.frame.locals.len() as u32,
            needs: std::mem::take(&mut self.frame.needs).into(),
        }
    }

    pub(super) fn written_type(&mut self, written: &ast::TypeExpr) -> Type {
        let resolved = Type::resolve(written, self.frame.text, Some(self.frame.file));
        self.reported(resolved).unwrap_or_default()
    }

    fn param(
        &mut self,
        id: DefId,
        param: &ast::Param,
        setting: Option<LoadedSetting>,
    ) -> (Type, DefKind) {
        let what: Arc<str> = format!("`{}`", self.text(param.name)).into();
        let declared = param.ty.as_ref().map(|written| self.written_type(written));
        self.temperatures.declared.extend(declared.clone().map(|ty| (id, ty)));
        let mut value = match &declared {
            Some(ty) => self.expected(&param.value, ty, &what),
            None => self.expression(&param.value),
        };
        let unranged = |leaf: &Type| match leaf {
            Type::Scalar(scalar) => Type::Scalar(Scalar { range: Range::Any, ..scalar.clone() }),
            _ => leaf.clone(),
        };
        let mut ty = match (declared, &value.ty) {
            (Some(Type::Scalar(declared)), Type::Scalar(found)) => {
                Type::Scalar(Scalar { unit: found.unit.clone(), chosen: found.chosen, ..declared })
            }
            (Some(declared), _) => declared,
            (None, found) => found.map_leaves(&unranged),
        };
        if ty.has_flow() || ty.has_event() {
            let error = self.error(
                DiagnosticCode::TypeMismatch,
                param.name,
                format!("the parameter {what} holds blocks"),
            );
            value = self.fail(
                error.help("a parameter holds numbers and other data; remove the word `param`"),
            );
            ty = Type::Error;
        }
        let distribution =
            param.distribution.as_ref().and_then(|written| self.distribution(written, &ty, &what));
        let is_replaced = setting.is_some();
        if let Some(setting) = setting {
            // The parameter's own expression was checked, but is not built.
            let locals = std::mem::take(&mut self.frame.locals);
            self.enter(setting.file, FileId::ROOT);
            self.frame.locals = locals;
            let own = std::mem::replace(&mut value, self.expected(&setting.value, &ty, &what));
            self.temperatures.replaced.insert(id, own.expr);
        }
        let demand = Arc::new(RangeCheck { ty: ty.clone(), what });
        (
            ty,
            DefKind::Param(Box::new(Param {
                value: self.formula(value.expr),
                is_replaced,
                demand,
                distribution,
            })),
        )
    }

    pub(super) fn assertion(&mut self, statement: &Statement) -> Option<Assertion> {
        let StatementKind::Assert { condition, message } = &statement.kind else { return None };
        self.frame.units = Some(Vec::new());
        let condition = self.expected(condition, &Type::Bool, &"`assert`".into()).expr;
        let message = message.map(|message| scan::unquote(self.text(message)).into());
        let wording =
            AssertionMessage { at: condition.at, message, units: self.frame.units.take()? };
        Some(Assertion {
            condition,
            locals: self.frame.locals.len() as u32,
            wording: Arc::new(wording),
        })
    }

    pub(super) fn query(&mut self, file: FileId, query: &ast::Expr) -> (Formula, Type) {
        self.enter(file, FileId::ROOT);
        let found = self.expression(query);
        let ty = found.ty.read();
        let expr = self.coerce(found, &ty, &"the expression".into()).expr;
        (self.formula(expr), ty)
    }
}
