//! Types from how they are written.

use super::{Field, Layer, Range, Scalar, Type, keys};
use crate::source::{Diagnostic, DiagnosticCode, FileId, closest, quoted_list};
use crate::syntax::ast::{TypeExpr, TypeKind};
use crate::units::Dimension;

impl Type {
    pub fn names() -> impl Iterator<Item = &'static str> {
        let others = [
            "flow",
            "frequency",
            "temperature_difference",
            "count",
            "ratio",
            "probability",
            "bool",
            "string",
            "level",
            "event",
            "mechanism",
        ];
        others.into_iter().chain(Dimension::NAMED.iter().map(|named| named.1))
    }

    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "flow" => Self::Flow,
            "bool" => Self::Bool,
            "string" => Self::Text,
            "level" => Self::Level,
            "event" => Self::Event,
            "mechanism" => Self::mechanism(),
            "count" => Self::ranged(Dimension::NONE, Range::Count),
            "ratio" => Self::ranged(Dimension::NONE, Range::Ratio),
            "probability" => Self::ranged(Dimension::NONE, Range::Probability),
            "temperature_difference" => Self::Scalar(Scalar {
                dimension: Dimension::TEMPERATURE,
                is_difference: true,
                ..Scalar::default()
            }),
            "frequency" => Self::Scalar(Scalar {
                dimension: Dimension::RATE,
                range: Range::NotNegative,
                frequency: true,
                ..Scalar::default()
            }),
            _ => {
                let dimension = Dimension::NAMED.iter().find(|named| named.1 == name)?.0;
                let unsigned = matches!(name, "rate" | "bandwidth" | "size" | "area" | "flux");
                Self::ranged(dimension, if unsigned { Range::NotNegative } else { Range::Any })
            }
        })
    }

    /// `file` is absent for a native block's description, which may also say `any`.
    pub fn resolve(
        written: &TypeExpr,
        text: &str,
        file: Option<FileId>,
    ) -> Result<Self, Box<Diagnostic>> {
        let inner = |written| Self::resolve(written, text, file);
        let at = |span: crate::source::Span| span.at(file.unwrap_or_default());
        let unknown = |span, kind: &str, known: Vec<&str>| {
            let name = crate::source::Span::of(span, text);
            let error = Diagnostic::new(
                DiagnosticCode::UnknownName,
                at(span),
                format!("`{name}` is not a {kind}"),
            );
            let all = format!("the {kind}s are {}", quoted_list(&known));
            Box::new(error.help(all).suggest(closest(name, known)))
        };
        Ok(match &written.kind {
            TypeKind::Error => Self::Error,
            TypeKind::List(item) => Self::list(inner(item)?),
            TypeKind::Map(entry) => {
                Self::record(Default::default(), Vec::new(), Some(inner(entry)?), None)
            }
            TypeKind::Record(entries) => {
                let names = keys(entries.iter().map(|entry| entry.name.of(text)));
                if names.len() < entries.len() {
                    let message = "this record type has a key twice";
                    return Err(Diagnostic::new(
                        DiagnosticCode::DuplicateName,
                        at(written.span),
                        message,
                    )
                    .help("remove one")
                    .into());
                }
                let fields = entries
                    .iter()
                    .map(|entry| Ok(Field { ty: inner(&entry.ty)?, optional: entry.optional }));
                Self::record(names, fields.collect::<Result<_, Box<_>>>()?, None, None)
            }
            TypeKind::Named { name, .. } if file.is_none() && name.of(text) == "any" => Self::Any,
            &TypeKind::Named { name, layer } => {
                let ty = Self::named(name.of(text))
                    .ok_or_else(|| unknown(name, "type", Self::names().collect()))?;
                match (ty, layer) {
                    (ty, None) => ty,
                    (Self::Scalar(scalar), Some(layer)) if scalar.range == Range::Probability => {
                        let known =
                            Layer::WRITTEN.into_iter().find(|known| known.name() == layer.of(text));
                        let layer = known.ok_or_else(|| {
                            unknown(layer, "layer", Layer::WRITTEN.map(Layer::name).into())
                        })?;
                        Self::Scalar(Scalar { layer: Some(layer), ..scalar })
                    }
                    _ => {
                        let error = Diagnostic::new(
                            DiagnosticCode::TypeMismatch,
                            at(written.span),
                            "only a probability has a layer",
                        );
                        return Err(error
                            .help("write `probability<bit>`, or leave the layer out")
                            .into());
                    }
                }
            }
        })
    }
}
