//! Functions and components.

use std::sync::Arc;

use super::declare::{for_each_mention, unused};
use super::{Checker, Local, Typed};
use crate::blocks::{Port, Presence, Signature};
use crate::model::order::Mentions;
use crate::model::program::*;
use crate::source::{FileId, Span};
use crate::syntax::ast::{self, Statement, StatementKind};
use crate::value::{Scalar, Type};

/// What functions and components have in common, before their bodies.
struct Head {
    name: Arc<str>,
    ports: Vec<Port>,
    defaults: Vec<Option<Expr>>,
    /// Where each local is named.
    spans: Vec<Span>,
}

impl<'a> Checker<'a> {
    pub(super) fn function(&mut self, id: DefId, function: &ast::Function) -> (Type, DefKind) {
        let head = self.head(function.name, &function.ports);
        let result = match function.result.as_ref().map(|written| self.written_type(written)) {
            None => self.expression(&function.body),
            Some(declared) => {
                self.temperatures.declared.insert(id, declared.clone());
                let found = self.expected(
                    &function.body,
                    &declared,
                    &format!("the result of `{}`", head.name).into(),
                );
                let ty = match (declared, found.ty) {
                    (Type::Scalar(declared), Type::Scalar(Scalar { unit, chosen: true, .. })) => {
                        Type::Scalar(Scalar { unit, chosen: true, ..declared })
                    }
                    (declared, _) => declared,
                };
                Typed { expr: found.expr, ty }
            }
        };
        self.routine(head, result, None)
    }

    pub(super) fn component(&mut self, component: &ast::Component) -> (Type, DefKind) {
        let mut head = self.head(component.name, &component.ports);
        let statements = self.declare_body(&component.body, &mut head.spans);
        let first = head.ports.len() as u32;

        let mut mentions = Mentions::default();
        let text = self.frame.text;
        for value in statements.iter().map(|statement| statement.values().next()) {
            if let Some(value) = value {
                for_each_mention(value, text, &mut Vec::new(), &mut |name, _| {
                    if let Some(index) = self
                        .frame
                        .names
                        .get(name.of(text))
                        .and_then(|local| local.checked_sub(first))
                    {
                        mentions.add(index, self.at(name));
                    }
                });
            }
            mentions.close();
        }
        let name = |index: u32| head.spans[(first + index) as usize];
        let mut body = Vec::with_capacity(statements.len());
        for index in mentions.order(|index| name(index).of(text).into(), &mut self.diagnostics) {
            if let StatementKind::Binding { value, .. }
            | StatementKind::Output { value, .. }
            | StatementKind::OutputSpread { value } = &statements[index as usize].kind
            {
                let Typed { expr, ty } = self.expression(value);
                let local = first + index;
                self.frame.locals[local as usize].ty = ty;
                body.push(Binding { name: self.at(name(index)), local, value: expr });
            }
        }
        let mut assertions = Vec::new();
        for statement in &component.body {
            assertions.extend(self.assertion(statement));
        }

        let result = self.outputs(component, (first..).zip(statements));
        self.frame.effect = Effect::Builds;
        self.routine(head, result, Some((body, assertions)))
    }

    /// A default sees the ports before its own.
    fn head(&mut self, name: Span, written: &ast::Ports) -> Head {
        let mut head = Head {
            name: self.text(name).into(),
            ports: Vec::new(),
            defaults: Vec::new(),
            spans: Vec::new(),
        };
        self.frame.locals.resize_with(written.ports.len(), Local::default);
        for (local, written) in (0..).zip(&written.ports) {
            let presence =
                if written.default.is_some() { Presence::Optional } else { Presence::Required };
            let port = Port::new(self.text(written.name), self.written_type(&written.ty), presence);
            let default = written.default.as_ref();
            head.defaults.push(default.map(|value| {
                self.conditionally(|this| this.expected(value, &port.ty, &port.what)).0.expr
            }));
            self.frame.locals[local as usize].ty = port.ty.clone();
            self.name_local(written.name, local, &mut head.spans);
            head.ports.push(port);
        }
        head
    }

    fn name_local(&mut self, name: Span, local: u32, spans: &mut Vec<Span>) {
        spans.push(name);
        self.frame.locals[local as usize].name = name;
        if let Some(first) = self.frame.names.insert(self.text(name), local) {
            self.frame.locals[first as usize].used = true;
            self.duplicate(name, spans[first as usize]);
        }
    }

    /// Gives each statement that has a name or outputs a local. An output's has no name in the body.
    fn declare_body<'s>(
        &mut self,
        body: &'s [Statement],
        spans: &mut Vec<Span>,
    ) -> Vec<&'s Statement> {
        let mut statements = Vec::new();
        for statement in body {
            let move_out = "move it to the top level of the file, which the component sees";
            match statement.kind {
                StatementKind::Param(_) => self.misplaced(
                    statement.span,
                    "`param` stands only at the top level",
                    "make it an input with a default, or move it out of the component",
                ),
                StatementKind::Function(_) => {
                    self.misplaced(statement.span, "`fn` stands only at the top level", move_out)
                }
                StatementKind::Use { .. } => {
                    self.misplaced(statement.span, "`use` stands only at the top level", move_out)
                }
                StatementKind::Variant { .. } => self.misplaced(
                    statement.span,
                    "`variant` stands only at the top level",
                    "move it out of the component; it sets the parameters of the whole model",
                ),
                _ => {}
            }
            let name = match (&statement.kind, statement.name()) {
                (_, Some(name)) => name,
                (StatementKind::OutputSpread { value }, _) => {
                    Span { end: value.span.start, ..value.span }
                }
                _ => continue,
            };
            let local = spans.len() as u32;
            if self.frame.locals.len() == spans.len() {
                self.frame.locals.push(Local::default());
            }
            self.frame.locals[local as usize] = Local::default();
            statements.push(statement);
            match statement.kind {
                StatementKind::Output { .. } => {
                    spans.push(name);
                    self.frame.outputs.push(self.text(name));
                }
                StatementKind::OutputSpread { .. } => spans.push(name),
                _ => self.name_local(name, local, spans),
            }
        }
        statements
    }

    fn routine(
        &mut self,
        head: Head,
        result: Typed,
        body: Option<(Vec<Binding>, Vec<Assertion>)>,
    ) -> (Type, DefKind) {
        for (span, local) in head.spans.iter().zip(&self.frame.locals).take(head.ports.len()) {
            if !local.used && self.frame.file == FileId::ROOT {
                self.diagnostics.push(unused("input", span.at(self.frame.file), self.sources));
            }
        }
        self.note_locals(head.ports.len());
        let inputs = head.spans[..head.ports.len()].iter().map(|&name| self.at(name)).collect();
        let is_component = body.is_some();
        let (body, assertions) = body.unwrap_or_default();
        let routine = Routine {
            signature: Arc::new(Signature {
                name: head.name,
                ports: head.ports,
                variadic: false,
                result: result.ty.clone(),
            }),
            is_component,
            inputs,
            defaults: head.defaults,
            locals: self.frame.locals.len() as u32,
            body,
            assertions,
            result: result.expr,
            cost: self.frame.cost,
        };
        (result.ty, DefKind::Routine(Box::new(routine)))
    }
}
