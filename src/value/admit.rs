//! What a type demands of a value.

use std::sync::Arc;

use super::{Keys, Record, RecordType, Type, Value, ValueError};
use crate::source::DiagnosticCode;

impl RecordType {
    /// Whether a record with these keys has this type, as far as keys go.
    pub fn check_keys(&self, keys: &Keys, what: &str) -> Result<(), ValueError> {
        if self.rest.is_none()
            && let Some(extra) = keys.iter().find(|key| !self.keys.contains(*key))
        {
            let help = ValueError::no_such_key(extra, &self.keys, None).help;
            return Err(ValueError {
                help,
                ..ValueError::new(
                    DiagnosticCode::UnknownPort,
                    format!("{what} takes no entry `{extra}`"),
                )
            });
        }
        match self.entries().find(|(key, field)| !field.optional && !keys.contains(*key)) {
            Some((key, field)) => Err(ValueError::new(
                DiagnosticCode::UnboundPort,
                format!("{what} needs an entry `{key}`"),
            )
            .help(format!("add `{key}:` with {}", field.ty.phrase()))),
            None => Ok(()),
        }
    }
}

impl Type {
    /// Whether a value that no checker has seen has this type; with `ranged`, its ranges too.
    pub fn holds(&self, value: &Value, ranged: bool) -> bool {
        match (self, value) {
            (_, Value::Absent | Value::Gap(_)) => false,
            (Self::Scalar(scalar), &Value::Number(number, dimension)) => {
                dimension == scalar.dimension
                    && (!ranged || scalar.range.admit(number) == Some(number))
            }
            (Self::List(item), Value::List(items)) => {
                items.iter().all(|each| item.holds(each, ranged))
            }
            (Self::Record(wanted), Value::Record(record)) => {
                wanted.check_keys(&record.keys, "").is_ok()
                    && value.entries().all(|(key, value)| {
                        wanted.entry(key).is_some_and(|ty| ty.holds(value, ranged))
                    })
            }
            (Self::Any, Value::Number(number, _)) => number.is_finite(),
            (Self::Any, _) => value.items().iter().all(|item| self.holds(item, ranged)),
            (Self::Bool, Value::Bool(_))
            | (Self::Text, Value::Text(_))
            | (Self::Level, Value::Level(_))
            | (Self::Event, Value::Event(_)) => true,
            _ => false,
        }
    }

    /// Checks what the checker could not know of a value of this type: its ranges and keys.
    pub fn admit(&self, value: &Value, what: &str) -> Result<Value, ValueError> {
        Ok(match (self, value) {
            (Self::Scalar(scalar), &Value::Number(number, dimension)) => {
                Value::Number(scalar.range.check(number, dimension, what)?, dimension)
            }
            (Self::List(item), Value::List(items)) => Value::List(Arc::new(
                items.iter().map(|each| item.admit(each, what)).collect::<Result<_, _>>()?,
            )),
            (Self::Record(wanted), Value::Record(record)) => {
                wanted.check_keys(&record.keys, what)?;
                let admit =
                    |(key, value)| wanted.entry(key).unwrap_or(&Self::Any).admit(value, what);
                let values = value.entries().map(admit).collect::<Result<_, _>>()?;
                Value::Record(Arc::new(Record { keys: record.keys.clone(), values }))
            }
            _ => value.clone(),
        })
    }
}
