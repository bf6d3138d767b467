//! Statements and types from the grammar's pairs.

use super::ast::*;
use super::grammar::{Pair, Rule, children};
use super::parser::{Body, Builder};
use super::scan;
use crate::source::Span;

impl<'a> Builder<'a> {
    pub(super) fn finish(&mut self, body: Body) -> Vec<Statement> {
        if let Some(allow) = body.allows.last() {
            self.has_error = false;
            let help = "put it on the line before the statement that it is for";
            self.error(allow.span, "no statement follows this `@allow`", help);
        }
        body.statements
    }

    pub(super) fn statement_or_allow(&mut self, pair: Pair<'a>, body: &mut Body) {
        let span = self.span(&pair);
        if pair.as_rule() == Rule::junk {
            let before = body.allows.last().map(|allow| allow.span);
            let before = before.or(body.statements.last().map(|statement| statement.span));
            let on_its_line = |before: Span| {
                !self.text[before.end as usize..span.start as usize].contains(['\n', '\r'])
            };
            if before.is_some_and(on_its_line) {
                self.unexpected(&pair, None);
                if let Some(last) = body.statements.last_mut().filter(|_| body.allows.is_empty()) {
                    last.span = last.span.to(span);
                    discard_value(last);
                }
                return;
            }
        }
        self.has_error = false;
        if pair.as_rule() == Rule::allow {
            let allow = self.allow(pair);
            return body.allows.push(allow);
        }
        self.document(body.statements.last().map_or(body.start, |last| last.span.end), span);
        let kind = self.statement(pair);
        let mut statement =
            Statement { span, allows: std::mem::take(&mut body.allows).into(), kind };
        if self.has_error {
            discard_value(&mut statement);
        }
        body.statements.push(statement);
    }

    fn allow(&mut self, pair: Pair<'a>) -> Allow {
        let span = self.span(&pair);
        let mut allow = Allow { span, code: Span::default(), reason: Span::default() };
        for part in children(pair) {
            match part.as_rule() {
                Rule::word => allow.code = self.span(&part),
                Rule::string => allow.reason = self.span(&part),
                _ => self.unexpected(&part, None),
            }
        }
        if !self.has_error && scan::unquote(allow.reason.of(self.text)).trim().is_empty() {
            let help = "say why the lint does not apply; reports show the reason";
            self.error(allow.reason, "the reason of an `@allow` cannot be empty", help);
        }
        allow
    }

    fn statement(&mut self, pair: Pair<'a>) -> StatementKind {
        let rule = pair.as_rule();
        let span = self.span(&pair);
        if rule == Rule::junk {
            self.unexpected(&pair, None);
            return StatementKind::Broken { name: scan::bound_name(self.text, span) };
        }
        let mut name = None;
        let mut ty = None;
        let mut ports = None;
        // The path of an import, or the message of an assert.
        let mut string = None;
        let mut value = None;
        let mut distribution = None;
        let mut body = Body::default();
        for part in children(pair) {
            match part.as_rule() {
                Rule::name => name = Some(self.span(&part)),
                Rule::string => string = Some(self.span(&part)),
                Rule::module_path => {
                    string = Some(self.span(&part));
                    if let Some(missing) = children(part).find(|word| word.as_rule() != Rule::word)
                    {
                        self.unexpected(&missing, None);
                    }
                }
                Rule::named_type | Rule::list_type | Rule::record_type => {
                    ty = Some(self.type_expr(part));
                }
                Rule::ports => {
                    let read = self.ports(part);
                    body.start = read.span.end;
                    // After an error in the ports, every call and every use of a port is in doubt.
                    if !self.has_error {
                        ports = Some(read);
                    }
                }
                Rule::expression if value.is_none() => value = Some(self.value(part)),
                Rule::expression => distribution = Some(self.value(part)),
                Rule::missing_brace => {
                    self.has_error = false;
                    let help = "add `}` after its last statement; components do not nest";
                    self.error(name.unwrap_or(span), "this component is never closed", help);
                }
                _ if rule == Rule::component && part.as_rule() != Rule::missing_body => {
                    self.statement_or_allow(part, &mut body);
                }
                _ => self.unexpected(&part, None),
            }
        }
        let value = value.unwrap_or(Expr::error(span));
        match (rule, name, ports) {
            (Rule::binding, Some(name), _) => StatementKind::Binding { name, value },
            (Rule::output, Some(name), _) => StatementKind::Output { name, value },
            (Rule::output_spread, ..) => StatementKind::OutputSpread { value },
            (Rule::variant, Some(name), _) => {
                if !matches!(value.kind, ExprKind::Record(_)) {
                    let help = "list its parameters in braces, as in `{ecc: false, dc: 60%}`";
                    self.error(value.span, "a variant is a record of parameter values", help);
                }
                StatementKind::Variant { name, value }
            }
            (Rule::param, Some(name), _) => {
                StatementKind::Param(Box::new(Param { name, ty, value, distribution }))
            }
            (Rule::function, Some(name), Some(ports)) => {
                StatementKind::Function(Box::new(Function { name, ports, result: ty, body: value }))
            }
            (Rule::component, Some(name), Some(ports)) => {
                let body = self.finish(body);
                StatementKind::Component(Box::new(Component { name, ports, body }))
            }
            (Rule::import, alias, _) if !self.has_error => {
                StatementKind::Use { path: string.unwrap_or(span), alias }
            }
            (Rule::assertion, ..) => StatementKind::Assert { condition: value, message: string },
            _ => StatementKind::Broken { name },
        }
    }

    fn ports(&mut self, pair: Pair<'a>) -> Ports {
        let span = self.span(&pair);
        let mut ports = Vec::new();
        let mut previous_end = span.start;
        for part in children(pair) {
            if part.as_rule() != Rule::port {
                self.unexpected(&part, Some(span));
                continue;
            }
            let at = self.span(&part);
            self.document(previous_end, at);
            previous_end = at.end;
            let mut parts = children(part);
            if let (Some(name), Some(ty)) = (parts.next(), parts.next()) {
                let name = self.span(&name);
                let ty = self.type_expr(ty);
                let default = parts.next().map(|value| self.value(value));
                ports.push(Port { name, ty, default });
            }
        }
        Ports { span, ports }
    }

    pub(super) fn type_expr(&mut self, pair: Pair<'a>) -> TypeExpr {
        let rule = pair.as_rule();
        let span = self.span(&pair);
        if rule == Rule::missing_type {
            self.unexpected(&pair, None);
        }
        let mut words = Vec::new();
        let mut inner = None;
        let mut fields = Vec::new();
        for part in children(pair) {
            match part.as_rule() {
                Rule::word => words.push(self.span(&part)),
                Rule::field_type => fields.extend(self.field_type(part)),
                Rule::missing_bracket | Rule::missing_brace => self.unexpected(&part, Some(span)),
                _ => inner = Some(Box::new(self.type_expr(part))),
            }
        }
        let kind = match (rule, words.first(), inner) {
            (_, Some(&name), _) => TypeKind::Named { name, layer: words.get(1).copied() },
            (Rule::list_type, _, Some(item)) => TypeKind::List(item),
            (Rule::record_type, _, Some(entry)) => TypeKind::Map(entry),
            (Rule::record_type, _, None) => TypeKind::Record(fields),
            _ => TypeKind::Error,
        };
        TypeExpr { span, kind }
    }

    fn field_type(&mut self, pair: Pair<'a>) -> Option<FieldType> {
        let mut parts = children(pair).peekable();
        let name = self.span(&parts.next()?);
        let optional = parts.next_if(|part| part.as_rule() == Rule::optional).is_some();
        Some(FieldType { name, optional, ty: self.type_expr(parts.next()?) })
    }
}

/// Half a statement must not be evaluated: `1,5 FIT` is not 1.
fn discard_value(statement: &mut Statement) {
    let error = Expr::error(statement.span);
    match &mut statement.kind {
        StatementKind::Binding { value, .. }
        | StatementKind::Output { value, .. }
        | StatementKind::OutputSpread { value }
        | StatementKind::Variant { value, .. }
        | StatementKind::Assert { condition: value, .. } => *value = error,
        StatementKind::Param(param) => (param.value, param.distribution) = (error, None),
        StatementKind::Function(function) => function.body = error,
        StatementKind::Component(_) | StatementKind::Use { .. } | StatementKind::Broken { .. } => {}
    }
}
