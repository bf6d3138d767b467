//! How a block reads its inputs and sets its outputs.

use std::io::Read;
use std::path::Path;

use super::description::Description;
use super::error::BlockError;
use crate::source::Loader;
use crate::units::Unit;
use crate::value::Value;

/// The inputs of one call of a block.
pub struct Inputs<'a> {
    pub(crate) description: &'a Description,
    /// In the order of the description.
    pub(crate) values: &'a [Value],
    pub(crate) files: &'a dyn Loader,
    pub(crate) progress: &'a (dyn Fn(f64) + Sync),
}

impl Inputs<'_> {
    /// `Absent` if there is no such input, or it was not given.
    pub(crate) fn value(&self, name: &str) -> &Value {
        let position = self.description.inputs.iter().position(|port| port.name == name);
        position.and_then(|position| self.values.get(position)).unwrap_or(&Value::Absent)
    }

    fn misread(&self, name: &str, wanted: &str) -> BlockError {
        BlockError::new(format!(
            "`{}` has no input `{name}` that is {wanted}",
            self.description.name
        ))
    }

    /// Whether an optional input was given.
    pub fn has(&self, name: &str) -> bool {
        *self.value(name) != Value::Absent
    }

    /// A number in the given unit, such as `"FIT"` or `"mV"`; `""` for a plain number.
    pub fn number(&self, name: &str, unit: &str) -> Result<f64, BlockError> {
        self.in_unit(self.value(name), name, &read_unit(unit)?)
    }

    /// A list of numbers in the given unit.
    pub fn numbers(&self, name: &str, unit: &str) -> Result<Vec<f64>, BlockError> {
        let Value::List(items) = self.value(name) else { return Err(self.misread(name, "a list")) };
        let unit = read_unit(unit)?;
        items.iter().map(|item| self.in_unit(item, name, &unit)).collect()
    }

    fn in_unit(&self, value: &Value, name: &str, unit: &Unit) -> Result<f64, BlockError> {
        let quantity = value.quantity().filter(|quantity| quantity.dimension == unit.dimension());
        let quantity = quantity
            .ok_or_else(|| self.misread(name, &format!("a number in `{}`", unit.text())))?;
        Ok(unit.number(quantity.value))
    }

    /// An input of the type `bool`.
    pub fn flag(&self, name: &str) -> Result<bool, BlockError> {
        if let Value::Bool(truth) = self.value(name) {
            Ok(*truth)
        } else {
            Err(self.misread(name, "a bool"))
        }
    }

    /// An input of the type `string`.
    pub fn text(&self, name: &str) -> Result<&str, BlockError> {
        if let Value::Text(text) = self.value(name) {
            Ok(&text.text)
        } else {
            Err(self.misread(name, "a string"))
        }
    }

    /// Opens the file that a `string` input names, relative to the model file that spells it out.
    pub fn open(&self, name: &str) -> Result<Box<dyn Read + Send>, BlockError> {
        self.text(name)?;
        self.open_path(&self.value(name).path()).map_err(|error| error.at([name]))
    }

    pub(crate) fn open_path(&self, path: &Path) -> Result<Box<dyn Read + Send>, BlockError> {
        self.files.open(path).map_err(|error| {
            BlockError::new(format!(
                "cannot read `{}`: {}",
                path.display(),
                crate::source::cause(&error)
            ))
            .help("a path is relative to the file that names it")
        })
    }

    /// Tells a simulator's progress bar the share of the work that is done, from 0 to 1. Any thread may.
    pub fn progress(&self, share: f64) {
        (self.progress)(share);
    }
}

/// The outputs of one call of a block.
pub struct Outputs<'a> {
    pub(crate) description: &'a Description,
    /// In the order of the description.
    pub(crate) values: &'a mut [Value],
    /// Outputs that have no value, by position, with the error that reading one gives.
    pub(crate) withheld: Vec<(usize, BlockError)>,
}

impl Outputs<'_> {
    fn position(&self, name: &str) -> Result<usize, BlockError> {
        let description = self.description;
        let position = description.outputs.iter().position(|port| port.name == name);
        position.ok_or_else(|| {
            BlockError::new(format!("`{}` has no output `{name}`", description.name))
        })
    }

    pub(crate) fn get(&self, name: &str) -> Result<&Value, BlockError> {
        Ok(&self.values[self.position(name)?])
    }

    pub(crate) fn put(&mut self, name: &str, value: Value) -> Result<(), BlockError> {
        self.values[self.position(name)?] = value;
        Ok(())
    }

    /// Sets an output to a number in the given unit; `""` for a plain number.
    pub fn set(&mut self, name: &str, number: f64, unit: &str) -> Result<(), BlockError> {
        self.put(name, read_unit(unit)?.quantity(number).into())
    }

    /// Sets an output of the type `bool`.
    pub fn set_flag(&mut self, name: &str, truth: bool) -> Result<(), BlockError> {
        self.put(name, Value::Bool(truth))
    }

    /// Sets an output of the type `string`.
    pub fn set_text(&mut self, name: &str, text: &str) -> Result<(), BlockError> {
        self.put(name, Value::string(text))
    }

    /// Leaves an output without a value. A model that reads it gets `error`; others do not.
    pub fn withhold(&mut self, name: &str, error: BlockError) -> Result<(), BlockError> {
        self.withheld.push((self.position(name)?, error));
        Ok(())
    }
}

fn read_unit(text: &str) -> Result<Unit, BlockError> {
    Unit::parse(text).map_err(|error| BlockError::new(error.to_string()))
}
