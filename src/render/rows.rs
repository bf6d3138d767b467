//! The points of a sweep as rows: CSV for scripts, a table for people.

use super::csv_text;
use crate::eval::batch::{Batch, Kind, Points};
use crate::units::{Unit, print};
use crate::value::{Level, Type, Value, show};

/// From this size on, a number is written with an exponent.
const EXPONENT_FROM: f64 = 1e16;

/// How one column is written.
struct Field {
    name: String,
    ty: Type,
    kind: Kind,
    unit: Option<Unit>,
}

pub(crate) struct Rows<'a> {
    batch: &'a Batch,
    /// The inputs, then the columns.
    fields: Vec<Field>,
}

impl<'a> Rows<'a> {
    pub fn new(batch: &'a Batch) -> Self {
        let inputs = batch.study.inputs.iter().map(|input| (&input.name, &input.ty, input.kind));
        let columns = batch.columns.iter().map(|column| (&column.name, &column.ty, column.kind));
        let field = |(name, ty, kind): (&String, &Type, Kind)| {
            let unit = if let Kind::Number(dimension) = kind {
                Some(show::script_unit(ty, dimension))
            } else {
                None
            };
            Field { name: name.clone(), ty: ty.clone(), kind, unit }
        };
        Self { batch, fields: inputs.chain(columns).map(field).collect() }
    }

    pub fn names(&self) -> Vec<String> {
        self.fields.iter().map(|field| field.name.clone()).collect()
    }

    /// Such as `dram_rate [FIT],goal.spfm`, with its line end.
    pub fn header(&self) -> Vec<u8> {
        let mut line = Vec::new();
        for field in &self.fields {
            match field.unit.as_ref().map_or("", Unit::text) {
                "" => push_text(&mut line, &field.name),
                unit => push_text(&mut line, &format!("{} [{unit}]", field.name)),
            }
            line.push(b',');
        }
        end_line(&mut line);
        line
    }

    /// Each field's numbers, with the table that they may point into.
    fn lists<'p>(&'p self, points: &'p Points) -> Vec<(&'p Field, &'p [f64], &'p [Value])> {
        let inputs = points
            .inputs
            .iter()
            .zip(&self.batch.study.inputs)
            .map(|(list, input)| (list, &input.choices));
        let columns = points.columns.iter().map(|list| (list, &points.others));
        let lists = self.fields.iter().zip(inputs.chain(columns));
        lists.map(|(field, (list, table))| (field, &list[..], &table[..])).collect()
    }

    pub fn push_csv(&self, out: &mut Vec<u8>, points: &Points) {
        let lists = self.lists(points);
        let mut digits = zmij::Buffer::new();
        let converted: Vec<_> = self
            .fields
            .iter()
            .map(|field| field.unit.as_ref().filter(|unit| !unit.is_held()))
            .collect();
        for index in 0..points.len {
            for (&(field, list, table), unit) in lists.iter().zip(&converted) {
                let number = list[index];
                match field.kind {
                    Kind::Number(_) => push_number(
                        out,
                        unit.map_or(number, |unit| unit.number(number)),
                        &mut digits,
                    ),
                    Kind::Bool => {
                        out.extend_from_slice(if number == 0.0 { b"false" } else { b"true" })
                    }
                    Kind::Level => {
                        out.extend_from_slice(Level::ALL[number as usize].name().as_bytes())
                    }
                    Kind::Other => push_text(out, &show::exact(&table[number as usize], &field.ty)),
                }
                out.push(b',');
            }
            end_line(out);
        }
    }

    /// Rounded, and with units.
    pub fn push_for_people(&self, rows: &mut Vec<Vec<String>>, points: &Points) {
        let lists = self.lists(points);
        let inputs = points.inputs.len();
        for index in 0..points.len {
            let cell = |(position, &(field, list, table)): (usize, &(&Field, &[f64], &[Value]))| {
                match position
                    .checked_sub(inputs)
                    .and_then(|column| self.batch.columns[column].metric)
                {
                    Some(metric) => metric.show(list[index]),
                    None => show::for_people(&field.kind.decode(list[index], table), &field.ty),
                }
            };
            rows.push(lists.iter().enumerate().map(cell).collect());
        }
    }
}

/// In place of the last comma.
fn end_line(out: &mut [u8]) {
    if let Some(last) = out.last_mut() {
        *last = b'\n';
    }
}

/// As [`print::exact`], several times as fast.
#[inline]
fn push_number(out: &mut Vec<u8>, number: f64, digits: &mut zmij::Buffer) {
    if number == 0.0 {
        out.push(b'0');
    } else if number.abs() < EXPONENT_FROM {
        let text = digits.format_finite(number).as_bytes();
        out.extend_from_slice(text.strip_suffix(b".0").unwrap_or(text));
    } else {
        out.extend_from_slice(print::exact(number).as_bytes());
    }
}

fn push_text(out: &mut Vec<u8>, text: &str) {
    let text = csv_text(text);
    if text.contains([',', '"']) {
        out.extend_from_slice(format!("\"{}\"", text.replace('"', "\"\"")).as_bytes());
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_spelt_as_get_spells_them() {
        for number in
            [0.0, -0.0, 1.0, -2300.0, 0.1, 1e-5, 9.9e-6, 1.5e-300, 1e15, 1e16, 2.5e100, 1.0 / 3.0]
        {
            let mut out = Vec::new();
            push_number(&mut out, number, &mut zmij::Buffer::new());
            assert_eq!(String::from_utf8(out).unwrap(), print::exact(number));
        }
    }
}
