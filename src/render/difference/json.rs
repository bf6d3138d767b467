use serde_json::{Value, json};

use super::file::FileDifference;
use super::sentences;

/// One list for each kind of entry. Each entry names its file.
pub(crate) fn json(files: &[FileDifference]) -> Value {
    let all = |entries_of: fn(&FileDifference) -> Value| {
        let mut all = Vec::new();
        for file in files {
            let Value::Array(entries) = entries_of(file) else { continue };
            for mut entry in entries {
                entry["file"] = json!(file.file);
                if let Some(variant) = &file.variant {
                    entry["variant"] = json!(variant);
                }
                all.push(entry);
            }
        }
        all
    };
    json!({
        "version": 1,
        "files": all(|file| json!([status(file)])),
        "changes": all(|file| json!(file.difference.changes)),
        "goals": all(|file| json!(file.difference.goals)),
        "allows": all(|file| json!(file.difference.allows)),
        "weakened": all(|file| messages(&file.difference.weakened, sentences::weakening)),
        "regressions": all(|file| messages(&file.difference.regressions, sentences::regression)),
    })
}

fn status(file: &FileDifference) -> Value {
    let mut entry = json!({
        "status": file.status.name(),
        "notes": file.notes,
        "errors": file.errors,
    });
    if let Some(former) = &file.renamed_from {
        entry["renamed_from"] = json!(former);
    }
    entry
}

fn messages<T>(findings: &[T], sentence: fn(&T) -> String) -> Value {
    findings.iter().map(|finding| json!({"message": sentence(finding)})).collect()
}
