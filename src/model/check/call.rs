//! Calls of blocks, components and functions: which argument goes to which port.

use std::sync::Arc;

use indexmap::IndexMap;

use super::names::Meaning;
use super::{Checker, Typed};
use crate::blocks::{Port, PortKind, Presence, Signature, external, split};
use crate::model::index::{DeclarationKind, MentionKind};
use crate::model::program::*;
use crate::source::{Diagnostic, DiagnosticCode, Span, closest, quoted_list};
use crate::syntax::ast::{self, Argument, Key};
use crate::syntax::scan;
use crate::units::Dimension;
use crate::value::{Field, Keys, Range, Type, Value, keys, sum};

const SHARE: Type = Type::ranged(Dimension::NONE, Range::Ratio);

/// A call whose arguments are being matched.
struct PendingCall<'s> {
    callee: &'s Callee,
    signature: &'s Signature,
    /// Those that a model may name.
    ports: &'s [Port],
    is_split: bool,
    arguments: Vec<Option<Expr>>,
    /// For each port, the type of its written argument.
    types: Vec<Type>,
    /// For each port, where it is certainly given.
    given: Vec<Option<Span>>,
    /// For each port, whether a spread or a faulty argument may be meant for it.
    maybe_bound: Vec<bool>,
    /// A Split's named shares.
    shares: IndexMap<Box<str>, (Span, Expr)>,
    /// The shares that its spreads add, and whether each may be absent.
    spread_shares: IndexMap<Box<str>, (Span, bool)>,
    any_shares: bool,
    spreads: Vec<Spread>,
    /// An argument had no port, so the wires of this call are in doubt.
    has_errors: bool,
}

impl Checker<'_> {
    pub(super) fn call(&mut self, span: Span, callee: &ast::Expr, arguments: &[Argument]) -> Typed {
        let meaning = self.meaning(callee);
        let found = match meaning {
            Some(Meaning::Function(function)) => return self.built_in(span, function, arguments),
            Some(Meaning::Block(block)) => {
                self.spend(Cost::BLOCK, Effect::Builds);
                return self.matched(
                    span,
                    block.resolved().signature.clone(),
                    Callee::Block(block),
                    arguments,
                );
            }
            Some(Meaning::Def(id))
                if let Def { kind: DefKind::Routine(routine), effect, .. } =
                    &self.defs[id.0 as usize] =>
            {
                let signature = routine.signature.clone();
                self.spend(routine.cost.plus(Cost::items(1)), *effect);
                return self.matched(span, signature, Callee::Routine(id), arguments);
            }
            Some(meaning) => self.named_value(callee.span, meaning),
            None => self.expression(callee),
        };
        self.check_unbound_arguments(arguments);
        if found.ty == Type::Error {
            return Typed::error(self.at(span));
        }
        let error = self.error(
            DiagnosticCode::TypeMismatch,
            callee.span,
            format!("this is {}, which cannot be called", found.ty.phrase()),
        );
        self.fail(
            error.help(
                "only blocks, components and functions take arguments; to multiply, write `*`",
            ),
        )
    }

    /// Checks arguments that have no port, for the problems that they have by themselves.
    pub(super) fn check_unbound_arguments(&mut self, arguments: &[Argument]) {
        for argument in arguments {
            self.expression(&argument.value);
        }
    }

    fn matched(
        &mut self,
        span: Span,
        signature: Arc<Signature>,
        callee: Callee,
        written: &[Argument],
    ) -> Typed {
        let is_split = matches!(&callee, Callee::Block(block) if block.description.named_shares);
        let is_program = matches!(&callee, Callee::Block(block) if block.description.is_program);
        let count = signature.ports.len();
        let open = if is_split {
            split::port::SHARES
        } else if is_program {
            external::UNITS
        } else {
            count
        };
        let mut call = PendingCall {
            callee: &callee,
            signature: &signature,
            ports: &signature.ports[..open],
            is_split,
            arguments: std::iter::repeat_with(|| None).take(count).collect(),
            types: vec![Type::Nothing; count],
            given: vec![None; count],
            maybe_bound: vec![false; count],
            shares: IndexMap::new(),
            spread_shares: IndexMap::new(),
            any_shares: false,
            spreads: Vec::new(),
            has_errors: false,
        };
        self.positional(span, &mut call, written);
        for argument in written {
            if let Key::Name(name) = argument.key {
                self.named(&mut call, name, &argument.value);
            }
        }
        for argument in written.iter().filter(|argument| matches!(argument.key, Key::Spread(_))) {
            self.spread(&mut call, &argument.value);
        }
        let mut ports = call.ports.iter().enumerate();
        let has_mechanism =
            ports.any(|(index, port)| port.ty.is_mechanism() && call.given[index].is_some());
        let unbound = call.ports.iter().enumerate().filter(|&(index, port)| {
            port.presence == Presence::Required
                && !(has_mechanism && port.kind == PortKind::OrFromMechanism)
                && call.given[index].is_none()
                && !call.maybe_bound[index]
        });
        for (index, port) in unbound.collect::<Vec<_>>() {
            self.diagnostics.push(port.unbound(&signature.name).at(self.at(span)));
            call.arguments[index] = Some(Typed::error(self.at(span)).expr);
        }
        let ty = if call.is_split {
            self.split(span, &mut call)
        } else if is_program {
            let ty = self.external(span, &mut call.arguments, &call.types[external::INPUTS]);
            call.has_errors |= ty.is_none();
            ty.unwrap_or(Type::Error)
        } else {
            signature.result.clone()
        };
        self.note_outputs(&ty, &callee);
        if call.has_errors {
            return self.typed(span, ExprKind::Error, ty);
        }
        // A port that a faulty argument was meant for has had its message.
        for (index, argument) in call.arguments.iter_mut().enumerate() {
            let offered =
                call.spreads.iter().flat_map(|spread| &spread.offers).any(|offer| offer.0 == index);
            if argument.is_none() && call.maybe_bound[index] && !offered {
                *argument = Some(Typed::error(self.at(span)).expr);
            }
        }
        let outputs = match &ty {
            Type::Record(record)
                if record.owner.is_some() && (call.spreads.is_empty() || !call.is_split) =>
            {
                Some(record.keys.clone())
            }
            _ => None,
        };
        let call = Call {
            callee: callee.clone(),
            arguments: call.arguments.into(),
            spreads: call.spreads.into(),
            outputs,
        };
        self.typed(span, ExprKind::Call(Arc::new(call)), ty)
    }

    fn positional(&mut self, span: Span, call: &mut PendingCall, written: &[Argument]) {
        let values = written
            .iter()
            .filter(|argument| argument.key == Key::Position)
            .map(|argument| &argument.value);
        if call.signature.variadic && (values.clone().count() > 0 || written.is_empty()) {
            let port = &call.ports[0];
            let item = if let Type::List(item) = &port.ty { item } else { &port.ty };
            let mut values = values.peekable();
            let expr = match values.next_if(|_| written.len() == 1) {
                // One argument may be the whole list.
                Some(only)
                    if port.ty == Type::Flow || matches!(only.kind, ast::ExprKind::List(_)) =>
                {
                    self.expected(only, &port.ty, &port.what).expr
                }
                Some(only) => match self.expression(only) {
                    list @ Typed { ty: Type::List(_), .. } => {
                        self.coerce(list, &port.ty, &port.what).expr
                    }
                    one => Expr::new(
                        one.expr.at,
                        ExprKind::List([self.coerce(one, item, &port.what).expr].into()),
                    ),
                },
                None => Expr::new(
                    self.at(span),
                    ExprKind::List(
                        values.map(|value| self.expected(value, item, &port.what).expr).collect(),
                    ),
                ),
            };
            (call.arguments[0], call.given[0]) = (Some(expr), Some(span));
            return;
        }
        for (index, value) in values.enumerate() {
            if index < call.ports.len() {
                self.bind_port(call, index, value.span, value);
                continue;
            }
            let help = if call.is_split {
                "name each share, as in `open: 60%`, or spread a record with `..`".into()
            } else {
                inputs_of(call)
            };
            let error = self.error(
                DiagnosticCode::UnknownPort,
                value.span,
                format!("`{}` has no input left for this argument", call.signature.name),
            );
            self.report_unbound_argument(call, error.help(help), value);
        }
    }

    fn bind_port(&mut self, call: &mut PendingCall, index: usize, span: Span, value: &ast::Expr) {
        let port = &call.ports[index];
        let Typed { expr, ty } = match port.kind {
            PortKind::Plain | PortKind::OrFromMechanism => {
                self.expected(value, &port.ty, &port.what)
            }
            PortKind::WholeBlocks | PortKind::Unrelated => self.whole_blocks(value, port),
        };
        (call.arguments[index], call.types[index]) = (Some(expr), ty);
        call.given[index] = Some(span);
    }

    fn report_unbound_argument(
        &mut self,
        call: &mut PendingCall,
        error: Diagnostic,
        value: &ast::Expr,
    ) {
        self.diagnostics.push(error);
        call.has_errors |= self.expression(value).ty.has_flow() || call.is_split;
    }

    fn named(&mut self, call: &mut PendingCall, span: Span, value: &ast::Expr) {
        let name = scan::unquote(self.text(span));
        let index = call.ports.iter().position(|port| *port.name == *name);
        let first = index.map_or_else(
            || call.shares.get(&*name).map(|share| share.0),
            |index| call.given[index],
        );
        if let Some(index) = index {
            self.note_input(span, MentionKind::Names, call.callee, index);
        }
        match (index, first) {
            (_, Some(first)) => {
                self.duplicate(span, first);
                call.has_errors |= self.expression(value).ty.has_flow();
            }
            (Some(index), None) => self.bind_port(call, index, span, value),
            (None, None) if call.is_split => {
                let share =
                    self.expected(value, &SHARE, &format!("the share `{name}`").into()).expr;
                call.shares.insert(name.into(), (span, share));
            }
            (None, None) => {
                let meant = closest(&name, call.ports.iter().map(|port| &*port.name));
                for (index, port) in call.ports.iter().enumerate() {
                    call.maybe_bound[index] |= meant == Some(&port.name);
                }
                let error = self.error(
                    DiagnosticCode::UnknownPort,
                    span,
                    format!("`{}` has no input `{name}`", call.signature.name),
                );
                self.report_unbound_argument(
                    call,
                    error.help(inputs_of(call)).suggest(meant),
                    value,
                );
            }
        }
    }

    fn spread(&mut self, call: &mut PendingCall, written: &ast::Expr) {
        let found = self.expression(written);
        let span = written.span;
        let Type::Record(record) = &found.ty else {
            if found.ty != Type::Error {
                let error = self.error(
                    DiagnosticCode::TypeMismatch,
                    span,
                    format!(
                        "`..` takes a block's outputs or a record, but this is {}",
                        found.ty.phrase()
                    ),
                );
                self.diagnostics.push(error.help("remove the dots"));
            }
            call.maybe_bound.fill(true);
            (call.has_errors, call.any_shares) = (true, true);
            return;
        };
        let mut offers = Vec::new();
        for (index, port) in call.ports.iter().enumerate() {
            if call.arguments[index].is_some() {
                continue;
            }
            if port.is_later {
                self.note_left_out(span, record, port);
                continue;
            }
            let Some(ty) = record.entry(&port.name) else { continue };
            let fit = ty
                .fits(&port.ty, &port.what)
                .map(|unsure| unsure.then(|| self.range_check(ty, &port.ty, &port.what)));
            call.maybe_bound[index] = true;
            if record.field(&port.name).is_some_and(|field| !field.optional) {
                let twice = call.given[index]
                    .replace(span)
                    .map(|first| self.offered_twice(&port.name, span, first));
                if let Some(error) = twice.or(fit
                    .clone()
                    .err()
                    .map(|error| error.at(self.at(span)).label(format!("its `{}`", port.name))))
                {
                    self.diagnostics.push(error);
                    call.has_errors = true;
                }
            }
            self.note_input(span, MentionKind::Spreads, call.callee, index);
            self.note_entry(span, MentionKind::Spreads, record, &port.name);
            offers.push((index, fit));
        }
        if call.is_split {
            let taken =
                |key: &str| key == "input" && !offers.is_empty() || call.shares.contains_key(key);
            let entries = record.entries().filter(|(key, _)| !taken(key));
            for (key, field) in entries {
                self.note_entry(span, MentionKind::Spreads, record, key);
                let first = call.spread_shares.insert(key.into(), (span, field.optional));
                let twice = first
                    .filter(|first| !first.1 && !field.optional)
                    .map(|first| self.offered_twice(key, span, first.0));
                let misfit = field.ty.fits(&SHARE, &format!("the share `{key}`")).err();
                if let Some(error) = twice.or(misfit.map(|error| error.at(self.at(span)))) {
                    self.diagnostics.push(error);
                    call.has_errors = true;
                }
            }
            if let Some(error) =
                record.rest.as_ref().and_then(|rest| rest.fits(&SHARE, "each share").err())
            {
                self.diagnostics.push(error.at(self.at(span)));
                call.has_errors = true;
            }
            call.any_shares |= record.rest.is_some();
        } else if offers.is_empty() && self.std_name(self.frame.scope).is_none() {
            let warning = self.error(
                DiagnosticCode::Unused,
                span,
                format!("this spread gives `{}` no input", call.signature.name),
            );
            self.diagnostics.push(warning.help(format!(
                "it has {}, and {}",
                quoted_list(record.keys.iter()),
                inputs_of(call)
            )));
        }
        call.spreads.push(Spread {
            keys: record.is_exact().then(|| record.keys.clone()),
            record: found.expr,
            offers,
        });
    }

    fn offered_twice(&self, name: &str, span: Span, first: Span) -> Diagnostic {
        Spread::offered_twice(name).at(self.at(span)).related(self.at(first), "the other one")
    }

    /// Gathers the named shares into the second argument, and gives the type of the outputs.
    fn split(&mut self, span: Span, call: &mut PendingCall) -> Type {
        let named =
            call.shares.iter().filter(|share| self.is_indexing() && **share.0 != *split::REMAINDER);
        let places: Vec<_> = named.map(|(_, share)| share.0).collect();
        let (names, shares): (Vec<_>, Vec<_>) =
            call.shares.drain(..).map(|(name, (_, share))| (name, share)).unzip();
        let outputs = |added: &IndexMap<Box<str>, (Span, bool)>, any: bool| {
            let keys = split::outputs(names.iter().chain(added.keys()).map(|name| &**name));
            let optional =
                |key: &str| key != split::REMAINDER && added.get(key).is_some_and(|share| share.1);
            let fields =
                keys.iter().map(|key| Field { ty: Type::Flow, optional: optional(key) }).collect();
            Type::record(keys, fields, any.then_some(Type::Flow), Some(call.signature.name.clone()))
        };
        // The index tells one Split's outputs from another's by their keys.
        if self.is_indexing() || !self.splits.contains_key(&names) {
            self.splits.insert(
                names.clone(),
                (keys(names.iter().cloned()), outputs(&IndexMap::new(), false)),
            );
        }
        let (keys, plain): (Keys, Type) = self.splits[&names].clone();
        let literals = sum(shares.iter().filter_map(Expr::constant).map(Value::number));
        let kind = match split::check_total(literals) {
            Ok(()) => ExprKind::record(keys, shares),
            Err(error) => {
                self.diagnostics.push(error.at(self.at(span)));
                ExprKind::record(keys, shares.iter().map(|share| Typed::error(share.at).expr))
            }
        };
        call.arguments[split::port::SHARES] = Some(Expr::new(self.at(span), kind));
        let ty = if call.spread_shares.is_empty() && !call.any_shares {
            plain
        } else {
            outputs(&call.spread_shares, call.any_shares)
        };
        self.note_keys(&ty, DeclarationKind::Share, &places, Some(call.callee));
        ty
    }
}

fn inputs_of(call: &PendingCall) -> String {
    format!("the inputs are {}", quoted_list(call.ports.iter().map(|port| &port.name)))
}
