//! Results on disk, a RON file each. Whatever goes wrong here only costs a simulation.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::job::{Job, Results};
use super::key::Key;
use crate::blocks::BlockError;
use crate::source::{DiagnosticCode, Disk, Loader, read_text, write_whole};
use crate::units::Dimension;
use crate::value::{Level, Record, Value, ValueError, keys};

/// The version of an entry's layout.
const VERSION: u32 = 1;

pub(crate) fn user_cache() -> Option<PathBuf> {
    let chosen = std::env::var_os("SNCV_CACHE_DIR").filter(|folder| !folder.is_empty());
    chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("sncv")))
}

#[derive(Serialize, Deserialize)]
struct Entry {
    version: u32,
    block: String,
    /// Over the key and the outputs, since a changed digit would still be valid RON.
    checksum: String,
    outputs: Vec<Stored>,
}

#[derive(Serialize, Deserialize)]
enum Stored {
    Number(f64, Dimension),
    Bool(bool),
    Level(String),
    Text(String),
    List(Vec<Stored>),
    Record(Vec<(String, Stored)>),
    Withheld { code: String, message: String, help: Option<String>, place: Vec<String> },
}

fn path(folder: &Path, job: &Job, key: Key) -> PathBuf {
    folder.join(format!("{}-{key}.ron", job.definition.description.name))
}

fn checksum(key: Key, outputs: &[Stored]) -> Option<String> {
    Some(key.seal(&ron::to_string(outputs).ok()?).to_string())
}

pub(super) fn load(folder: &Path, job: &Job, key: Key) -> Option<Results> {
    let entry: Entry =
        ron::from_str(&Disk.open(&path(folder, job, key)).and_then(read_text).ok()?).ok()?;
    if entry.version != VERSION
        || entry.outputs.len() != job.outputs
        || entry.checksum != checksum(key, &entry.outputs)?
    {
        return None;
    }
    let mut results = Results { values: Vec::new(), withheld: Vec::new() };
    for (position, output) in entry.outputs.into_iter().enumerate() {
        results.values.push(match output {
            Stored::Withheld { code, message, help, place } => {
                let error = ValueError { code: DiagnosticCode::named(&code)?, message, help };
                results.withheld.push((position, BlockError { error, place }));
                Value::Absent
            }
            output => output.into_value()?,
        });
    }
    Some(results)
}

pub(super) fn store(folder: &Path, job: &Job, key: Key, results: &Results) {
    let Some(text) = entry(job, key, results) else { return };
    let write = |file: &mut dyn io::Write| writeln!(file, "{text}");
    std::fs::create_dir_all(folder).and_then(|()| write_whole(&path(folder, job, key), write)).ok();
}

fn entry(job: &Job, key: Key, results: &Results) -> Option<String> {
    let output = |(position, value)| match results
        .withheld
        .iter()
        .find(|output| output.0 == position)
        .cloned()
    {
        Some((_, BlockError { error: ValueError { code, message, help }, place })) => {
            Some(Stored::Withheld { code: code.name().into(), message, help, place })
        }
        None => Stored::new(value),
    };
    let outputs: Vec<_> = results.values.iter().enumerate().map(output).collect::<Option<_>>()?;
    let block = job.definition.description.name.clone();
    let entry = Entry { version: VERSION, block, checksum: checksum(key, &outputs)?, outputs };
    ron::ser::to_string_pretty(&entry, Default::default()).ok()
}

impl Stored {
    fn new(value: &Value) -> Option<Self> {
        Some(match value {
            &Value::Number(number, dimension) => Self::Number(number, dimension),
            &Value::Bool(truth) => Self::Bool(truth),
            Value::Level(level) => Self::Level(level.to_string()),
            Value::Text(_) => Self::Text(value.text().into()),
            Value::List(items) => Self::List(items.iter().map(Self::new).collect::<Option<_>>()?),
            Value::Record(_) => {
                let entries =
                    value.entries().map(|(key, value)| Some((key.into(), Self::new(value)?)));
                Self::Record(entries.collect::<Option<_>>()?)
            }
            Value::Absent | Value::Event(_) | Value::Gap(_) => return None,
        })
    }

    fn into_value(self) -> Option<Value> {
        let values =
            |items: Vec<Self>| items.into_iter().map(Self::into_value).collect::<Option<Vec<_>>>();
        Some(match self {
            Self::Number(number, dimension) => Value::Number(number, dimension),
            Self::Bool(truth) => Value::Bool(truth),
            Self::Level(name) => Value::Level(Level::named(&name)?),
            Self::Text(text) => Value::string(&text),
            Self::List(items) => Value::list(values(items)?),
            Self::Record(entries) => {
                let (names, items): (Vec<_>, _) = entries.into_iter().unzip();
                Value::Record(Arc::new(Record { keys: keys(names), values: values(items)? }))
            }
            Self::Withheld { .. } => return None,
        })
    }
}
