//! The layout of statements and types.

use pretty::DocAllocator;

use super::expression::Surroundings;
use super::printer::{Doc, Printer};
use crate::syntax::ast::*;

impl<'a> Printer<'a> {
    /// With the line end, the comments and the `@allow`s above it.
    pub fn statement(&mut self, statement: &Statement, mut first: bool) -> Doc<'a> {
        let mut doc = self.nil();
        for allow in &statement.allows {
            doc += self.item_gap(allow.span.start, self.arena.hardline(), first);
            doc +=
                self.word("@allow(") + self.copy(allow.code) + ", " + self.copy(allow.reason) + ")";
            first = false;
        }
        doc += self.item_gap(statement.span.start, self.arena.hardline(), first);
        doc + match &statement.kind {
            StatementKind::Binding { name, value } => self.copy(*name) + self.after(" = ", value),
            StatementKind::Output { name, value } => {
                self.word("out ") + self.copy(*name) + self.after(" = ", value)
            }
            StatementKind::OutputSpread { value } => self.after("out ..", value),
            StatementKind::Variant { name, value } => {
                self.word("variant ") + self.copy(*name) + self.after(" = ", value)
            }
            StatementKind::Param(param) => {
                self.word("param ")
                    + self.copy(param.name)
                    + param.ty.as_ref().map(|ty| self.word(": ") + self.type_expr(ty))
                    + self.after(" = ", &param.value)
                    + param.distribution.as_ref().map(|drawn| self.after(" ~ ", drawn))
            }
            StatementKind::Function(function) => {
                self.word("fn ")
                    + self.copy(function.name)
                    + self.ports(&function.ports)
                    + function.result.as_ref().map(|ty| self.word(" -> ") + self.type_expr(ty))
                    + self.after(" = ", &function.body)
            }
            StatementKind::Component(component) => self.component(component, statement.span.end),
            StatementKind::Use { path, alias } => {
                let alias = alias.map(|alias| self.word(" as ") + self.copy(alias));
                self.word("use ") + self.copy(*path) + alias
            }
            StatementKind::Assert { condition, message } => {
                let message =
                    message.map(|text| self.word(", ") + self.overhang(text.of(self.text)));
                self.after("assert ", condition) + message
            }
            StatementKind::Broken { .. } => self.copy(statement.span),
        }
    }

    fn after(&mut self, sign: &'a str, value: &Expr) -> Doc<'a> {
        self.word(sign) + self.expression(value, Surroundings::Statement)
    }

    fn component(&mut self, component: &Component, end: u32) -> Doc<'a> {
        let head =
            self.word("component ") + self.copy(component.name) + self.ports(&component.ports);
        let mut body = self.nil();
        for (index, statement) in component.body.iter().enumerate() {
            body += self.statement(statement, index == 0);
        }
        head + " " + self.enclose("{}", body, end)
    }

    fn ports(&mut self, ports: &Ports) -> Doc<'a> {
        let span =
            |port: &Port| port.name.to(port.default.as_ref().map_or(port.ty.span, |d| d.span));
        self.list("()", &ports.ports, ports.span.end, span, |this, port| {
            let typed = this.copy(port.name) + ": " + this.type_expr(&port.ty);
            let default =
                port.default.as_ref().map(|default| this.expression(default, Surroundings::Item));
            typed + default.map(|default| this.word(" = ") + default)
        })
    }

    fn type_expr(&mut self, ty: &TypeExpr) -> Doc<'a> {
        match &ty.kind {
            TypeKind::Named { name, layer } => {
                self.copy(*name) + layer.map(|layer| self.copy(layer).enclose("<", ">"))
            }
            TypeKind::List(item) => self.type_expr(item).brackets(),
            TypeKind::Map(entry) => self.type_expr(entry).braces(),
            TypeKind::Record(fields) => {
                let span = |field: &FieldType| field.name.to(field.ty.span);
                self.list("{}", fields, ty.span.end, span, |this, field| {
                    let colon = if field.optional { "?: " } else { ": " };
                    this.copy(field.name) + colon + this.type_expr(&field.ty)
                })
            }
            TypeKind::Error => self.copy(ty.span),
        }
    }
}
