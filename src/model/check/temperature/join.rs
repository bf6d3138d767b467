//! What two shapes have in common, and what a shape tells about a type.

use std::sync::Arc;

use super::Inference;
use super::shape::Shape;
use crate::source::Location;
use crate::units::Dimension;
use crate::value::{Field, Scalar, Type};

impl Inference<'_> {
    /// What holds of a value that may be either of the two. See [`Self::agree`].
    pub(super) fn join(
        &mut self,
        (first, first_at): (&Shape, Location),
        (second, second_at): (&Shape, Location),
        is_required: bool,
    ) -> Shape {
        if !self.step(first_at) {
            return Shape::Unknown;
        }
        let both = |this: &mut Self, first: &Shape, second: &Shape| {
            this.join((first, first_at), (second, second_at), is_required)
        };
        match (first, second) {
            _ if !first.has_temperature() && !second.has_temperature() => Shape::Unknown,
            (known, other) | (other, known) if !other.has_temperature() => known.clone(),
            (Shape::Temperature(first), Shape::Temperature(second)) => self
                .agree((*first, first_at), (*second, second_at), is_required)
                .map_or(Shape::Unknown, Shape::Temperature),
            (Shape::List(firsts), Shape::List(seconds)) if firsts.len() == seconds.len() => {
                let mut items = Vec::with_capacity(firsts.len());
                for (first, second) in firsts.iter().zip(seconds.iter()) {
                    items.push(both(self, first, second));
                }
                Shape::list(items)
            }
            (Shape::Record(keys, _), Shape::Record(more, _)) => {
                let mut keys = keys.clone();
                if more.iter().any(|key| !keys.contains(key)) {
                    Arc::make_mut(&mut keys).extend(more.iter().cloned());
                }
                let mut entries = Vec::with_capacity(keys.len());
                for key in keys.iter() {
                    entries.push(both(self, &first.entry(key), &second.entry(key)));
                }
                Shape::record(&keys, entries)
            }
            _ => {
                let first = self.any_part(first, first_at, false);
                let second = self.any_part(second, second_at, false);
                Shape::repeated(both(self, &first, &second))
            }
        }
    }

    /// What holds of an item or an entry, whichever it is.
    pub(super) fn any_part(&mut self, shape: &Shape, at: Location, is_required: bool) -> Shape {
        let mut common = Shape::Unknown;
        for part in shape.parts() {
            common = self.join((&common, at), (part, at), is_required);
        }
        common
    }

    /// The type with its differences marked, so that none prints in `degC`. `None` if it stays.
    pub(super) fn refined(&mut self, ty: &Type, shape: &Shape, at: Location) -> Option<Type> {
        if !shape.has_temperature() || !self.step(at) {
            return None;
        }
        match ty {
            Type::Scalar(scalar) => {
                let value = shape.temperature().filter(|value| !value.likely.is_point())?;
                let keeps_unit = scalar.chosen || !scalar.is_in_celsius();
                Some(Type::Scalar(Scalar {
                    is_difference: value.possible.is_difference()
                        && scalar.dimension == Dimension::TEMPERATURE,
                    unit: scalar.unit.clone().filter(|_| keeps_unit),
                    ..scalar.clone()
                }))
            }
            // The items share one type, so one difference among them keeps all out of `degC`.
            Type::List(item) => {
                let mut common: Option<Type> = None;
                for part in shape.parts() {
                    let own = self.refined(item, part, at).unwrap_or_else(|| (**item).clone());
                    common = Some(match common {
                        Some(before) => least_specific(before, own),
                        None => own,
                    });
                }
                common.map(Type::list)
            }
            Type::Record(record) => {
                let mut fields = Vec::with_capacity(record.fields.len());
                for (key, field) in record.entries() {
                    let own = self.refined(&field.ty, &shape.entry(key), at);
                    fields.push(Field { ty: own.unwrap_or_else(|| field.ty.clone()), ..*field });
                }
                let (rest, owner) = (record.rest.clone(), record.owner.clone());
                Some(Type::record(record.keys.clone(), fields, rest, owner))
            }
            _ => None,
        }
    }
}

/// Of two refinements of one type, what is true of both.
fn least_specific(first: Type, second: Type) -> Type {
    match (&first, &second) {
        _ if first == second => first,
        (Type::Scalar(a), Type::Scalar(b)) => Type::Scalar(Scalar {
            is_difference: a.is_difference && b.is_difference,
            unit: b.unit.clone().and(a.unit.clone()),
            ..a.clone()
        }),
        _ => first.map_leaves(&|leaf| match leaf {
            Type::Scalar(scalar) => Type::Scalar(Scalar {
                is_difference: false,
                unit: scalar.unit.clone().filter(|_| scalar.chosen || !scalar.is_in_celsius()),
                ..scalar.clone()
            }),
            _ => leaf.clone(),
        }),
    }
}
