//! Parameter files: a RON map from name to expression.

use std::path::Path;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};

use super::output::{CliError, CliResult, unreadable};
use crate::model::Setting;
use crate::source::read_text;

pub(super) fn read(path: &Path) -> CliResult<Vec<Setting>> {
    let text =
        std::fs::File::open(path).and_then(read_text).map_err(|error| unreadable(path, &error))?;
    let Entries(entries) =
        ron::from_str(&text.replace(['\u{A0}', '\u{202F}'], " ")).map_err(|error| {
            let cause = match text.contains(['“', '”', '„']) {
                true => "curly quotes cannot enclose a string".into(),
                false => error.code.to_string(),
            };
            let form = "a parameter file is a map of strings, such as {\"dram_rate\": \"53 FIT\"}";
            CliError::Usage(format!(
                "{}:{}: {cause}\nhelp: {form}",
                path.display(),
                error.span.start
            ))
        })?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let setting = |(name, value): (String, String)| Setting {
        origin: path.display().to_string(),
        folder: folder.into(),
        name: name.trim().into(),
        value,
    };
    Ok(entries.into_iter().map(setting).collect())
}

/// A map's own reader would let a second entry of a name win in silence.
struct Entries(indexmap::IndexMap<String, String>);

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(Default::default()))
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a map from name to expression")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = map.next_entry::<String, String>()? {
            if self.0.insert(name.trim().into(), value).is_some() {
                return Err(A::Error::custom(format!("`{name}` is given twice")));
            }
        }
        Ok(self)
    }
}
