//! Any program as a block: JSON in, JSON out.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::{Value as Json, json};

use super::{Block, BlockError, Description, Inputs, Outputs};
use crate::process::Job;
use crate::source::{DiagnosticCode, quoted_list};
use crate::units::Unit;
use crate::value::{Value, ValueError};

// The positions of the inputs that the checker reads or writes.
pub(crate) const INPUTS: usize = 1;
pub(crate) const OUTPUTS: usize = 2;
pub(crate) const UNITS: usize = 5;

pub(super) struct External;

const DOC: &str = "Starts a program, without a shell and only with `--allow-exec`, in the folder \
of the model. It reads a JSON object such as `{\"vdd\": {\"value\": 0.8, \"unit\": \"V\"}}` from \
its standard input and writes one such as `{\"upsets\": 12.5}` to its standard output. The block \
has an output for each entry of `outputs`.";

const EXAMPLE: &str = concat!(
    r#"cell = External(command: ["echo", "{\"upsets\": 12.5}"], outputs: {upsets: "FIT"})"#,
    "\nassert cell.upsets < 20 FIT\n",
);

/// The characters of a program's output that a message quotes.
const MAX_EXCERPT: usize = 120;

/// Below this, every whole number has an exact `f64`.
const MAX_WHOLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

impl Block for External {
    fn describe(&self) -> Description {
        let description = Description::new("External", DOC)
            .simulator(1)
            .input("command", "[string]", "The program and its arguments.")
            .input_or(
                "inputs",
                "{any}",
                "{}",
                "What it is given. Numbers are in the units that `--get` prints.",
            )
            .input(
                "outputs",
                "{string}",
                "The unit of each number that it gives, written out; `\"\"` for none.",
            )
            .input_or(
                "files",
                "[string]",
                "[]",
                "Files that the result depends on, besides those in `command`.",
            )
            .input_or(
                "timeout",
                "time",
                "60 s",
                "When the program and all that it started are ended.",
            )
            .optional("_units", "any", "The unit of each number in `inputs`.")
            .example(EXAMPLE);
        Description { is_program: true, ..description }
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let command: Vec<_> =
            inputs.value("command").items().iter().map(|word| word.text().to_string()).collect();
        let empty = || {
            BlockError::out_of_range("command", "`command` is empty").help("name the program first")
        };
        let (program, arguments) = command.split_first().ok_or_else(empty)?;
        let timeout = match inputs.number("timeout", "s")? {
            seconds if seconds > 0.0 => {
                Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
            }
            _ => return Err(BlockError::out_of_range("timeout", "`timeout` must be above 0 s")),
        };
        for (position, file) in inputs.value("files").items().iter().enumerate() {
            let path = file.path();
            if inputs.files.list(&path).is_err() {
                let place = ["files".into(), position.to_string()];
                inputs.open_path(&path).map_err(|error| error.at(place))?;
            }
        }
        let input =
            format!("{}\n", to_json(inputs.value("inputs"), inputs.value("_units"))).into_bytes();
        let job = Job { program, arguments, folder: folder(inputs.values), input, timeout };
        let finished = job.run();
        let failed = |cause: &dyn fmt::Display| {
            let error = BlockError::new(format!("`{program}` {cause}")).at(["command"]);
            match &*finished.errors {
                "" => error.help("it wrote nothing to its standard error"),
                errors => error.help(format!("its standard error:\n{errors}")),
            }
        };
        let output = finished.output.as_ref().map_err(|error| failed(error))?;
        read_outputs(output, inputs.value("outputs"), outputs.values)
            .map_err(|error| failed(&error))
    }
}

/// Where the program starts: the folder of the file that names it.
pub(crate) fn folder(inputs: &[Value]) -> &Path {
    if let [Value::Text(program), ..] = inputs[0].items() { &program.folder } else { Path::new("") }
}

/// The unit that an entry of `outputs` declares.
pub(crate) fn unit(declared: &Value) -> Result<Unit, ValueError> {
    Unit::parse(declared.text())
        .map_err(|error| ValueError::new(DiagnosticCode::UnitMismatch, error.to_string()))
}

fn to_json(value: &Value, units: &Value) -> Json {
    match value {
        &Value::Number(number, dimension) => {
            let chosen = unit(units).ok().filter(|unit| unit.dimension() == dimension);
            let unit = chosen.unwrap_or_else(|| Unit::default_for(dimension));
            let number = unit.number(number);
            // A program may count with it, and `3.0` is no count in many languages.
            let is_whole = number.fract() == 0.0 && number.abs() < MAX_WHOLE;
            let value = if is_whole { json!(number as i64) } else { json!(number) };
            json!({"value": value, "unit": unit.text()})
        }
        Value::Bool(truth) => json!(truth),
        Value::Level(level) => json!(level.to_string()),
        Value::Text(_) => json!(value.text()),
        Value::List(items) => items.iter().map(|item| to_json(item, units)).collect(),
        Value::Record(_) => value
            .entries()
            .map(|(key, value)| (key, to_json(value, units.field(key).unwrap_or(&Value::Absent))))
            .collect(),
        Value::Absent | Value::Event(_) | Value::Gap(_) => Json::Null,
    }
}

/// What is wrong with a program's output. The message continues a sentence that starts with the
/// program's name.
#[derive(Debug, thiserror::Error)]
enum OutputError {
    #[error("wrote nothing, where a JSON object was expected")]
    Empty,
    #[error("did not write one JSON object ({cause}): {}", excerpt(output))]
    NotAnObject { cause: serde_json::Error, output: String },
    #[error("has an output of an unknown unit: {0}")]
    UnknownUnit(String),
    #[error("gave `{0}` twice")]
    Twice(String),
    #[error("gave no `{0}`")]
    NoEntries(String),
    #[error("gave no `{name}`, only {}", quoted_list(others))]
    Missing { name: String, others: Vec<String> },
    #[error("gave {} for `{name}`, not a finite number", excerpt(&given.to_string()))]
    NotANumber { name: String, given: Json },
}

fn read_outputs(output: &[u8], declared: &Value, values: &mut [Value]) -> Result<(), OutputError> {
    let entries = read_object(output)?;
    for ((name, declared), value) in declared.entries().zip(values) {
        let unit = unit(declared).map_err(|error| OutputError::UnknownUnit(error.message))?;
        let given = entry(&entries, name)?;
        *value = match given.as_f64().map(|number| unit.quantity(number)) {
            Some(quantity) if quantity.value.is_finite() => quantity.into(),
            _ => return Err(OutputError::NotANumber { name: name.into(), given: given.clone() }),
        };
    }
    Ok(())
}

fn read_object(output: &[u8]) -> Result<Vec<(String, Json)>, OutputError> {
    let output = output.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(output);
    let malformed = |cause| match String::from_utf8_lossy(output).trim() {
        "" => OutputError::Empty,
        text => OutputError::NotAnObject { cause, output: text.into() },
    };
    let mut reader = serde_json::Deserializer::from_slice(output);
    let entries = reader.deserialize_map(Entries).map_err(malformed)?;
    reader.end().map_err(malformed)?;
    Ok(entries)
}

fn entry<'a>(entries: &'a [(String, Json)], name: &str) -> Result<&'a Json, OutputError> {
    let found: Vec<_> = entries.iter().filter(|(key, _)| key == name).collect();
    match found[..] {
        [(_, json)] => Ok(json),
        [_, _, ..] => Err(OutputError::Twice(name.into())),
        [] if entries.is_empty() => Err(OutputError::NoEntries(name.into())),
        [] => {
            let others = entries.iter().map(|(key, _)| key.clone()).collect();
            Err(OutputError::Missing { name: name.into(), others })
        }
    }
}

fn excerpt(text: &str) -> String {
    let printable = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = printable.take(MAX_EXCERPT).collect();
    let more = if text.chars().nth(MAX_EXCERPT).is_some() { "…" } else { "" };
    format!("`{shown}{more}`")
}

/// Keeps a key that comes twice, where a map would silently take one of them.
struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(String, Json)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
