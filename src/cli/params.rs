//! Parameter files: a RON map from name to expression.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};

use super::output::{CliError, CliResult, unreadable};
use crate::model::Setting;
use crate::source::{Fingerprint, normalize, read_bytes, read_text};

/// One version of a parameter file.
#[derive(Clone)]
pub(super) struct ParameterFile {
    pub path: PathBuf,
    pub settings: Vec<Setting>,
    pub fingerprint: Fingerprint,
}

impl ParameterFile {
    pub fn read(path: &Path, content: io::Result<impl Read>) -> CliResult<Self> {
        let failed = |error: io::Error| unreadable(path, &error);
        let bytes = content.and_then(read_bytes).map_err(failed)?;
        let text = read_text(&bytes[..]).map_err(failed)?;
        let name = normalize(path).display().to_string();
        let fingerprint = Fingerprint::new(name, &bytes[..]).map_err(failed)?;
        Ok(Self { path: path.into(), settings: parse(path, &text)?, fingerprint })
    }
}

fn parse(path: &Path, text: &str) -> CliResult<Vec<Setting>> {
    let malformed = |error: ron::error::SpannedError| {
        let cause = if text.contains(['“', '”', '„']) {
            "curly quotes cannot enclose a string".into()
        } else {
            error.code.to_string()
        };
        let form = "a parameter file is a map of strings, such as {\"dram_rate\": \"53 FIT\"}";
        CliError::Usage(format!("{}:{}: {cause}\nhelp: {form}", path.display(), error.span.start))
    };
    // Word processors put no-break spaces before units.
    let text = text.replace(['\u{A0}', '\u{202F}'], " ");
    let Entries(entries) = ron::from_str(&text).map_err(malformed)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let setting = |(name, value): (String, String)| Setting {
        origin: path.display().to_string(),
        folder: folder.into(),
        name,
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
