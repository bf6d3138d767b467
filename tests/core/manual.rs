//! Every model in the docs passes `check` and is formatted, and every output there is current.

use std::path::PathBuf;

use crate::common::{Folder, Output, repository};

/// The name and the text of the README and of each page of the manual.
fn pages() -> Vec<(String, String)> {
    let docs = std::fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let read = |path: PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        (name, std::fs::read_to_string(path).unwrap())
    };
    paths.chain([repository("README.md").into()]).map(read).collect()
}

/// The fenced blocks of a page that are in one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fence = format!("```{language}\n");
    page.split(&fence).skip(1).map(|rest| rest.split("```").next().unwrap()).collect()
}

/// Whether `printed` holds what a page shows, which has `…` for lines that are left out.
fn shows(printed: &str, shown: &str) -> bool {
    shown.split("…\n").all(|part| printed.contains(part))
}

#[test]
fn models_in_the_docs_are_sound() {
    let mut count = 0;
    // The reference's examples have a test of their own.
    for (name, page) in pages().iter().filter(|(name, _)| name != "std.md") {
        for model in blocks(page, "sncv") {
            let folder = Folder::new();
            let path = folder.write("model.sncv", model);
            let check = ["check", "-", "--deny", "warnings", "--no-simulate"];
            for arguments in [&check[..], &["fmt", "--check", "-"]] {
                let mut command = folder.command();
                command.current_dir(repository("examples")).args(arguments);
                command.stdin(std::fs::File::open(&path).unwrap());
                let output = Output::from(command.output().unwrap());
                assert_eq!(output.code, 0, "{name}:\n{model}\n{}", output.stderr);
            }
            count += 1;
        }
    }
    assert!(count > 0);
}

/// Splits a command as a shell would, as far as single quotes go.
fn words(command: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (index, part) in command.split('\'').enumerate() {
        if index % 2 == 1 {
            words.push(part);
        } else {
            words.extend(part.split_whitespace());
        }
    }
    words
}

/// A `console` block shows commands and what they print. They run among the examples, or in the
/// repository if they name that folder.
#[test]
fn sessions_in_the_docs_are_current() {
    let mut count = 0;
    for (name, page) in pages() {
        for session in
            blocks(&page, "console").iter().flat_map(|block| block.split("$ sncv ").skip(1))
        {
            let (command, shown) = session.split_once('\n').unwrap();
            if shown.is_empty() {
                continue;
            }
            // The output goes to a pipe here in any case.
            let command = command.trim_end_matches(" | cat");
            let start = if command.contains(" examples/") { "" } else { "examples" };
            let folder = Folder::new();
            let output =
                folder.command().current_dir(repository(start)).args(words(command)).output();
            let printed = Output::from(output.unwrap()).ok();
            assert!(shows(&printed, shown), "{name}: sncv {command}\n{printed}");
            count += 1;
        }
    }
    assert!(count > 0);
}

/// A `text` block right behind a sentence that starts with "`sncv eval` shows" is the output for
/// the model before it.
#[test]
fn the_output_of_a_model_in_the_docs_is_current() {
    let mut count = 0;
    for (name, page) in pages() {
        for (at, _) in page.match_indices("\n`sncv eval` shows") {
            let (before, after) = page.split_at(at);
            if !after.split("\n\n").nth(1).is_some_and(|next| next.starts_with("```text")) {
                continue;
            }
            let model = blocks(before, "sncv").pop().unwrap();
            let printed = Folder::with_model(model).sncv(&["eval", "model.sncv"]).ok();
            assert!(shows(&printed, blocks(after, "text")[0]), "{name}:\n{printed}");
            count += 1;
        }
    }
    assert!(count > 0);
}

/// The page names a sheet of the reader's own, so this makes one with the same mistake.
#[test]
fn the_warning_on_the_page_of_spreadsheets_is_current() {
    let page = std::fs::read_to_string(repository("docs/spreadsheets.md")).unwrap();
    let shown = blocks(&page, "console").into_iter().find(|block| block.starts_with("warning"));
    let folder = Folder::new();
    let header = "Part,FIT,Mode,Share,Violates,Mechanism,DC,Remark,Residual";
    folder.write(
        "pedal.csv",
        format!("{}{header}\nsensor,8,open,100%,Y,check,90%,,0.08\n", "\n".repeat(6)),
    );
    let printed = folder.sncv(&["import", "pedal.csv"]).stderr;
    assert!(shows(&printed, shown.unwrap()), "{printed}");
}
