//! The ports of anything that can be called, and how a description's text becomes them.

use std::sync::Arc;

use super::description::{Description, PortDescription, PortKind, Presence, Role};
use crate::source::{DiagnosticCode, FileId};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::{is_name, parse_expression, parse_type, scan};
use crate::units::Unit;
use crate::value::{Level, Record, Scalar, Type, Value, ValueError, keys};

#[derive(Debug)]
pub(crate) struct Signature {
    pub name: Arc<str>,
    pub ports: Vec<Port>,
    /// The first port takes all positional arguments, as a list.
    pub variadic: bool,
    pub result: Type,
}

#[derive(Debug)]
pub(crate) struct Port {
    pub name: Box<str>,
    /// For messages: the name in backticks.
    pub what: Arc<str>,
    pub ty: Type,
    pub presence: Presence,
    pub kind: PortKind,
    /// It was added after the first release, so no spread fills it.
    pub is_later: bool,
}

impl Port {
    pub fn new(name: &str, ty: Type, presence: Presence) -> Self {
        let what = format!("`{name}`").into();
        Self { name: name.into(), what, ty, presence, kind: PortKind::Plain, is_later: false }
    }

    pub fn unbound(&self, callee: &str) -> ValueError {
        let has_other_way = self.kind == PortKind::OrFromMechanism;
        let or_else = if has_other_way { ", or `by:` with a `Mechanism`" } else { "" };
        ValueError::new(
            DiagnosticCode::UnboundPort,
            format!("`{callee}` needs its input {}", self.what),
        )
        .help(format!("add `{}:` with {}", self.name, self.ty.phrase()) + or_else)
    }
}

/// A description with its types and defaults read.
#[derive(Debug)]
pub(crate) struct Resolved {
    pub signature: Arc<Signature>,
    /// For each input.
    pub defaults: Vec<Value>,
    /// For each output, hidden ones too.
    pub outputs: Vec<Type>,
}

/// What is wrong with a block's description.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum DescriptionError {
    #[error("each port needs a name of its own that a model can write")]
    PortName,
    #[error("only the core blocks move flows; take and give a `rate`")]
    Flow,
    #[error("`{0}` is not a type")]
    NotAType(String),
    #[error("the default `{0}` is not a literal")]
    NotALiteral(String),
    /// The checker refuses a type, a unit or a default.
    #[error("{}", .0.message)]
    Refused(ValueError),
}

impl Resolved {
    /// Also checks the names of the ports. That is slow, so a test does it for the built-in blocks.
    pub(super) fn checked(description: &Description) -> Result<Self, DescriptionError> {
        check_names(&description.inputs)?;
        check_names(&description.outputs)?;
        Self::new(description)
    }

    pub(super) fn new(description: &Description) -> Result<Self, DescriptionError> {
        let mut ports = Vec::new();
        let mut defaults = Vec::new();
        for input in &description.inputs {
            let ty = read_type(&input.ty)?;
            let default = input.default.as_deref().map(|text| read_default(text, &ty));
            defaults.push(default.transpose()?.unwrap_or_default());
            let port = Port::new(&input.name, ty, input.presence);
            ports.push(Port { kind: input.kind, is_later: input.is_later, ..port });
        }
        let outputs: Vec<_> =
            description.outputs.iter().map(|port| read_type(&port.ty)).collect::<Result<_, _>>()?;
        let has_flow = ports.iter().map(|port| &port.ty).chain(&outputs).any(Type::has_flow);
        if has_flow && matches!(description.role, Role::Formula | Role::Simulator { .. }) {
            return Err(DescriptionError::Flow);
        }
        let name: Arc<str> = description.name.as_str().into();
        let result = result_type(&name, &description.outputs, &outputs);
        let signature = Arc::new(Signature { name, ports, variadic: description.variadic, result });
        Ok(Self { signature, defaults, outputs })
    }
}

fn check_names(ports: &[PortDescription]) -> Result<(), DescriptionError> {
    let can_be_written = |port: &PortDescription| {
        let is_only_value = port.name.is_empty() && ports.len() == 1;
        let is_path = port.is_later && port.name.split('.').all(is_name);
        is_name(&port.name) || is_only_value || is_path
    };
    let are_distinct = keys(ports.iter().map(|port| &*port.name)).len() == ports.len();
    if ports.iter().all(can_be_written) && are_distinct {
        Ok(())
    } else {
        Err(DescriptionError::PortName)
    }
}

/// The type of a call: the block's only value, or the record of its outputs.
fn result_type(block: &Arc<str>, outputs: &[PortDescription], types: &[Type]) -> Type {
    let shown = outputs.iter().zip(types).filter(|(port, _)| !port.is_hidden());
    let (later, first): (Vec<_>, Vec<_>) = shown.partition(|(port, _)| port.is_later);
    if let [(port, ty), ..] = first[..]
        && port.name.is_empty()
    {
        return ty.clone();
    }
    let record = |entries: &[(&PortDescription, &Type)], owner| {
        let names = entries.iter().map(|(port, _)| port.entry_name());
        let fields = entries.iter().map(|&(_, ty)| ty.clone().into()).collect();
        Type::record(keys(names), fields, None, owner)
    };
    let mut later_outputs = Vec::new();
    for group in later.chunk_by(|(a, _), (b, _)| a.output_name() == b.output_name()) {
        let (port, ty) = group[0];
        let is_record = port.output_name() != port.name;
        let ty = if is_record { record(group, None) } else { ty.clone() };
        later_outputs.push((port.output_name().into(), ty));
    }
    record(&first, Some(block.clone())).with_later(later_outputs)
}

fn read_type(text: &str) -> Result<Type, DescriptionError> {
    let (text, unit) = text.split_once(" as ").unwrap_or((text, ""));
    let written = parse_type(text).ok_or_else(|| DescriptionError::NotAType(text.into()))?;
    let ty = Type::resolve(&written, text, None)
        .map_err(|error| DescriptionError::Refused(ValueError::new(error.code, error.message)))?;
    if unit.is_empty() {
        return Ok(ty);
    }
    let unit = Unit::parse(unit).map(Arc::new).map_err(|error| {
        DescriptionError::Refused(ValueError::new(DiagnosticCode::UnknownName, error.to_string()))
    })?;
    Ok(ty.map_leaves(&|leaf| match leaf {
        Type::Scalar(scalar) if scalar.dimension == unit.dimension() => {
            Type::Scalar(Scalar { unit: Some(unit.clone()), ..scalar.clone() })
        }
        _ => leaf.clone(),
    }))
}

fn read_default(text: &str, ty: &Type) -> Result<Value, DescriptionError> {
    let (value, found) = literal(&parse_expression(text, FileId::ROOT).tree, text)
        .ok_or_else(|| DescriptionError::NotALiteral(text.into()))?;
    let what = "the default";
    found.fits(ty, what).and_then(|_| ty.admit(&value, what)).map_err(DescriptionError::Refused)
}

fn literal(expr: &Expr, text: &str) -> Option<(Value, Type)> {
    Some(match &expr.kind {
        ExprKind::Bool(truth) => (Value::Bool(*truth), Type::Bool),
        ExprKind::String => (Value::string(&scan::unquote(expr.span.of(text))), Type::Text),
        ExprKind::Name => (Value::Level(Level::named(expr.span.of(text))?), Type::Level),
        ExprKind::List(items) if items.is_empty() => (Value::list([]), Type::list(Type::Nothing)),
        ExprKind::Record(entries) if entries.is_empty() => {
            let record = Record { keys: Default::default(), values: Vec::new() };
            (Value::Record(record.into()), Type::record(Default::default(), Vec::new(), None, None))
        }
        ExprKind::Quantity { unit, .. } => quantity(expr, *unit, text)?,
        ExprKind::Negate(inner) => match inner.kind {
            ExprKind::Quantity { unit, .. } => quantity(expr, unit, text)?,
            _ => return None,
        },
        _ => return None,
    })
}

fn quantity(expr: &Expr, unit: Option<crate::source::Span>, text: &str) -> Option<(Value, Type)> {
    let unit = unit.map_or("", |unit| unit.of(text));
    let quantity = Unit::parse(unit).ok()?.read(expr.span.of(text).strip_suffix(unit)?.trim());
    Some((quantity.into(), Type::of(quantity.dimension)))
}
