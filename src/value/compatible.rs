//! Which type fits where, and what two types have in common.

use std::sync::Arc;

use super::{Field, Layer, Range, RecordType, Scalar, Type, ValueError};
use crate::source::{DiagnosticCode, quoted_list};
use crate::units::{Dimension, Unit};

impl Type {
    /// Whether this type fits where `wanted` is asked for, and if so, whether a value must still
    /// be converted or checked. `what` names the place, as in "`dc`".
    pub fn fits(&self, wanted: &Self, what: &str) -> Result<bool, ValueError> {
        match (self, wanted) {
            (Self::Error | Self::Nothing, _) | (_, Self::Error) => Ok(false),
            (_, Self::Any) if !self.has_event() => Ok(self.has_flow()),
            (Self::Scalar(given), Self::Scalar(port)) if given.dimension == port.dimension => {
                match given.layer.zip(port.layer) {
                    Some((from, to)) if from != to => {
                        let message = format!(
                            "{what} takes {}, but this is {}",
                            wanted.phrase(),
                            self.phrase()
                        );
                        Err(ValueError::new(DiagnosticCode::LayerMismatch, message).help(format!(
                            "bring it to the {} layer first, \
                             with the block of `std.rap` for that step",
                            to.name()
                        )))
                    }
                    _ => Ok(!given.range.within(port.range)),
                }
            }
            (Self::Flow, Self::Scalar(port)) if port.dimension == Dimension::RATE => Ok(true),
            (Self::List(item), Self::Flow) => item.fits(wanted, what),
            (Self::Record(_), Self::Flow) if self.is_part() => {
                self.fits_flow_port(what).map(|()| true)
            }
            (Self::Record(_), _) if wanted.is_mechanism() => {
                if self.is_mechanism() {
                    Ok(false)
                } else {
                    Err(self.mismatch(wanted, what))
                }
            }
            (Self::List(item), Self::List(port)) => {
                item.fits(port, &format!("each item of {what}"))
            }
            (Self::Record(given), Self::Record(port)) => given.fits(port, what),
            (Self::Flow | Self::Bool | Self::Text | Self::Level | Self::Event, _)
                if self == wanted =>
            {
                Ok(false)
            }
            _ => Err(self.mismatch(wanted, what)),
        }
    }

    fn mismatch(&self, wanted: &Self, what: &str) -> ValueError {
        let numeric = matches!((self, wanted), (Self::Scalar(_) | Self::Flow, Self::Scalar(_)));
        let code =
            if numeric { DiagnosticCode::UnitMismatch } else { DiagnosticCode::TypeMismatch };
        let help = match (self, wanted) {
            _ if wanted.is_mechanism() => {
                "name it once, as in `monitor = Mechanism(dc: 99%)`".into()
            }
            (Self::Record(record), _) if record.owner.is_some() => {
                format!(
                    "pick one of {}",
                    quoted_list(record.keys.iter().map(|key| format!(".{key}")))
                )
            }
            (Self::Scalar(_), Self::Flow) => {
                "only `BasicEvent` makes a flow, and only blocks move it: \
                take a share of a flow with `Split`, and add flows with `Sum`"
                    .into()
            }
            (_, Self::Scalar(port)) if numeric && port.dimension.is_none() => {
                "the units do not cancel".into()
            }
            (_, Self::Scalar(port)) if numeric => {
                format!("give it in a unit such as `{}`", Unit::default_for(port.dimension).text())
            }
            (Self::List(_), Self::Scalar(_)) => {
                "pick an item with `[0]`, or add them with `sum`".into()
            }
            (_, Self::List(item)) if self.fits(item, what).is_ok() => {
                "put it in square brackets".into()
            }
            (_, Self::Level) => {
                "the levels are `QM`, `ASIL_A`, `ASIL_B`, `ASIL_C` and `ASIL_D`".into()
            }
            (_, Self::Bool) => "write `true`, `false` or a comparison".into(),
            (_, Self::Text) => "a string stands in double quotes".into(),
            _ => format!("the type here is `{wanted}`"),
        };
        ValueError::new(
            code,
            format!("{what} takes {}, but this is {}", wanted.phrase(), self.phrase()),
        )
        .help(help)
    }

    /// The type that both fit, as the items of a list or the branches of an `if` must.
    pub fn join(&self, other: &Self) -> Option<Self> {
        // Parts and flows have in common that a flow port takes them.
        let is_flow = |ty: &Self| ty.fits(&Self::Flow, "").is_ok();
        let as_flows = || (is_flow(self) && is_flow(other)).then_some(Self::Flow);
        self.join_alike(other).or_else(as_flows)
    }

    fn join_alike(&self, other: &Self) -> Option<Self> {
        Some(match (self, other) {
            (Self::Error, _) | (_, Self::Error) => Self::Error,
            (Self::Nothing, ty) | (ty, Self::Nothing) => ty.clone(),
            (Self::Scalar(a), Self::Scalar(b)) => Self::Scalar(a.join(b)?),
            (Self::Flow, Self::Scalar(_)) | (Self::Scalar(_), Self::Flow) => {
                self.read().join(&other.read())?
            }
            (Self::Flow, list @ Self::List(_)) | (list @ Self::List(_), Self::Flow) => {
                list.fits(&Self::Flow, "").ok().map(|_| Self::Flow)?
            }
            (Self::List(a), Self::List(b)) if Arc::ptr_eq(a, b) => self.clone(),
            (Self::List(a), Self::List(b)) => Self::list(a.join(b)?),
            (Self::Record(a), Self::Record(b)) if Arc::ptr_eq(a, b) => self.clone(),
            (Self::Record(a), Self::Record(b)) => a.join(b)?,
            _ => (self == other).then(|| self.clone())?,
        })
    }
}

impl Scalar {
    fn join(&self, other: &Self) -> Option<Self> {
        let unit = self.unit.clone().or(other.unit.clone());
        (self.dimension == other.dimension).then(|| Self {
            dimension: self.dimension,
            range: [self.range, other.range]
                .into_iter()
                .find(|&range| self.range.within(range) && other.range.within(range))
                .unwrap_or(Range::Any),
            layer: match (self.layer, other.layer) {
                (Some(a), Some(b)) if a != b => Some(Layer::Mixed),
                (a, b) => a.or(b),
            },
            frequency: self.frequency && other.frequency,
            is_difference: self.is_difference && other.is_difference,
            chosen: self.chosen && other.chosen && self.unit == other.unit,
            unit,
        })
    }
}

impl RecordType {
    fn fits(&self, port: &Self, what: &str) -> Result<bool, ValueError> {
        if self.is_exact() {
            port.check_keys(&self.keys, what)?;
        }
        let any_keys = port.keys.is_empty() && port.rest.is_some();
        let mut unsure = !self.is_exact() && !any_keys;
        for (key, field) in self.entries() {
            if let Some(wanted) = port.entry(key) {
                unsure |= field.ty.fits(wanted, &format!("`{key}` of {what}"))?;
            }
        }
        if let Some(rest) = &self.rest {
            let others = port.entries().filter(|(key, _)| !self.keys.contains(*key));
            for wanted in others.map(|(_, field)| &field.ty).chain(&port.rest) {
                unsure |= rest.fits(wanted, &format!("each entry of {what}"))?;
            }
        }
        Ok(unsure)
    }

    /// An entry that only one of them has is optional.
    fn join(&self, other: &Self) -> Option<Type> {
        let mut keys = self.keys.clone();
        if other.keys.iter().any(|key| !keys.contains(key)) {
            Arc::make_mut(&mut keys).extend(other.keys.iter().cloned());
        }
        let either = |a: Option<&Type>, b: Option<&Type>| {
            a.unwrap_or(&Type::Nothing).join(b.unwrap_or(&Type::Nothing))
        };
        let field = |key: &str| {
            let optional = [self, other]
                .iter()
                .any(|record| record.field(key).is_none_or(|field| field.optional));
            Some(Field { ty: either(self.entry(key), other.entry(key))?, optional })
        };
        let fields = keys.iter().map(|key| field(key)).collect::<Option<_>>()?;
        let rest = Some(either(self.rest.as_ref(), other.rest.as_ref())?)
            .filter(|rest| *rest != Type::Nothing);
        Some(Type::record(keys, fields, rest, self.owner.clone().or(other.owner.clone())))
    }
}
