use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};

use super::output::{self, CliError, CliResult};
use crate::render::table::Table;
use crate::source::{closest, normalize};
use crate::syntax::scan::{self, Token};

static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/examples");

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The example to write into this folder, with the files that it needs
    #[arg(default_value = "first")]
    example: String,

    /// List the examples instead
    #[arg(long)]
    list: bool,

    /// Overwrite files that exist
    #[arg(long)]
    force: bool,
}

/// Each with its name and text.
fn examples() -> impl Iterator<Item = (&'static str, &'static File<'static>)> {
    EXAMPLES.files().filter_map(|file| Some((file.path().to_str()?.strip_suffix(".sncv")?, file)))
}

/// A model, and every file that a string in it or in its imports names.
fn needed(model: &'static File<'static>) -> Vec<&'static File<'static>> {
    let mut files = vec![model];
    let mut next = 0;
    while let Some(&file) = files.get(next) {
        next += 1;
        let text = file
            .contents_utf8()
            .filter(|_| file.path().extension().is_some_and(|extension| extension == "sncv"))
            .unwrap_or("");
        for (_, string) in scan::tokenize(text).filter(|(token, _)| *token == Token::String) {
            let path = file
                .path()
                .parent()
                .unwrap_or(Path::new(""))
                .join(&*scan::unquote(string.of(text)));
            if let Some(named) = EXAMPLES.get_file(normalize(&path))
                && files.iter().all(|known| known.path() != named.path())
            {
                files.push(named);
            }
        }
    }
    files
}

/// The first sentence of a model's opening comment.
fn summary(text: &str) -> String {
    let lines: Vec<_> = text
        .lines()
        .map_while(|line| line.strip_prefix("//"))
        .map(|line| line.trim_start_matches('/').trim())
        .collect();
    let comment = lines.join(" ");
    comment
        .split([':', ';'])
        .next()
        .and_then(|start| start.split(", after ").next()?.split(". ").next())
        .unwrap_or("")
        .trim_end_matches('.')
        .into()
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    if arguments.list {
        let mut table = Table::new("ll");
        for (name, file) in examples() {
            table.row([name, &summary(file.contents_utf8().unwrap_or(""))]);
        }
        return output::print(&table.finish());
    }
    let wanted = arguments.example.strip_suffix(".sncv").unwrap_or(&arguments.example);
    let Some((name, model)) = examples().find(|(name, _)| *name == wanted) else {
        let hint = closest(wanted, examples().map(|(name, _)| name))
            .map(|name| format!("did you mean `{name}`? "));
        return Err(CliError::Usage(format!(
            "there is no example `{wanted}`; {}`sncv new --list` lists them",
            hint.unwrap_or_default()
        )));
    };
    // Examples share files, and one that is already as it should be is in nobody's way.
    let differs = |file: &&File| {
        file.path() == model.path()
            || std::fs::read(file.path()).ok().is_none_or(|present| present != file.contents())
    };
    let files: Vec<_> = needed(model).into_iter().filter(differs).collect();
    for file in &files {
        output::refuse_existing(file.path(), arguments.force)?;
    }
    for file in files {
        let folder: PathBuf = file.path().parent().unwrap_or(Path::new("")).into();
        std::fs::create_dir_all(&folder).map_err(|error| {
            CliError::Usage(format!(
                "cannot make `{}`: {}",
                folder.display(),
                crate::source::cause(&error)
            ))
        })?;
        output::write_file(file.path(), |out| out.write_all(file.contents()))?;
        output::say(&format!("Wrote {}", file.path().display()));
    }
    output::say(&format!("Next: sncv eval {name}.sncv"));
    Ok(())
}
