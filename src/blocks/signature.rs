//! The ports of anything that can be called, and how a description's text becomes them.

use std::sync::Arc;

use super::{Description, Presence, Role};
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
}

impl Port {
    pub fn new(name: &str, ty: Type, presence: Presence) -> Self {
        Self { name: name.into(), what: format!("`{name}`").into(), ty, presence }
    }

    pub fn unbound(&self, callee: &str) -> ValueError {
        ValueError::new(
            DiagnosticCode::UnboundPort,
            format!("`{callee}` needs its input {}", self.what),
        )
        .help(format!("add `{}:` with {}", self.name, self.ty.phrase()))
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

impl Resolved {
    pub(super) fn new(description: &Description) -> Result<Self, String> {
        let (mut ports, mut defaults) = (Vec::new(), Vec::new());
        for input in &description.inputs {
            let ty = read_type(&input.ty)?;
            let default = input.default.as_deref().map(|text| read_default(text, &ty));
            defaults.push(default.transpose()?.unwrap_or_default());
            ports.push(Port::new(&input.name, ty, input.presence));
        }
        let outputs: Vec<_> =
            description.outputs.iter().map(|port| read_type(&port.ty)).collect::<Result<_, _>>()?;
        for side in [&description.inputs, &description.outputs] {
            let named = |name: &str| is_name(name) || name.is_empty() && side.len() == 1;
            if !side.iter().all(|port| named(&port.name))
                || keys(side.iter().map(|port| &*port.name)).len() < side.len()
            {
                return Err("each port needs a name of its own that a model can write".into());
            }
        }
        let has_flow = ports.iter().map(|port| &port.ty).chain(&outputs).any(Type::has_flow);
        if has_flow && matches!(description.role, Role::Formula | Role::Simulator { .. }) {
            return Err("only the core blocks move flows; take and give a `rate`".into());
        }
        let name: Arc<str> = description.name.as_str().into();
        let shown = || {
            description.outputs.iter().zip(&outputs).filter(|(port, _)| !port.name.starts_with('_'))
        };
        let result = match shown().next() {
            Some((port, ty)) if port.name.is_empty() => ty.clone(),
            _ => {
                let fields = shown().map(|(_, ty)| ty.clone().into()).collect();
                Type::record(
                    keys(shown().map(|(port, _)| &*port.name)),
                    fields,
                    None,
                    Some(name.clone()),
                )
            }
        };
        let signature = Arc::new(Signature { name, ports, variadic: description.variadic, result });
        Ok(Self { signature, defaults, outputs })
    }
}

fn read_type(text: &str) -> Result<Type, String> {
    let (text, unit) = text.split_once(" as ").unwrap_or((text, ""));
    let written = parse_type(text).ok_or_else(|| format!("`{text}` is not a type"))?;
    let ty = Type::resolve(&written, text, None).map_err(|error| error.message)?;
    if unit.is_empty() {
        return Ok(ty);
    }
    let unit = Arc::new(Unit::parse(unit).map_err(|error| error.to_string())?);
    Ok(ty.map_leaves(&|leaf| match leaf {
        Type::Scalar(scalar) if scalar.dimension == unit.dimension() => {
            Type::Scalar(Scalar { unit: Some(unit.clone()), ..scalar.clone() })
        }
        _ => leaf.clone(),
    }))
}

fn read_default(text: &str, ty: &Type) -> Result<Value, String> {
    let (value, found) = literal(&parse_expression(text, FileId::ROOT).tree, text)
        .ok_or_else(|| format!("the default `{text}` is not a literal"))?;
    let what = "the default";
    found.fits(ty, what).and_then(|_| ty.admit(&value, what)).map_err(|fault| fault.message)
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
