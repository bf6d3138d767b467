//! The commands that work with git, in scratch repositories.
#![cfg(unix)]

mod gate;
mod manual;
mod search;

use std::path::Path;
use std::process::Command;

use crate::common::{Folder, Output};

/// It reaches ASIL D with a coverage of 99.5%, and ASIL A with 60%.
fn model(coverage: &str) -> String {
    format!(
        "ram = BasicEvent(100 FIT)\n\
         ecc = Coverage(ram, dc: {coverage}, latent_dc: 100%)\n\
         goal = ASIL(residual: ecc.residual, latent: ecc.latent)\n"
    )
}

/// The same, with the `dc` of the file at `path`.
fn importing(path: &str) -> String {
    format!("use \"{path}\" as part\n\n{}", model("part.dc"))
}

/// A folder with a repository in `repo`, and room for others beside it.
struct Scratch(Folder);

impl Scratch {
    /// `None` where git is not installed, as the tests need only Rust.
    fn new() -> Option<Self> {
        if Command::new("git").arg("--version").output().is_err() {
            eprintln!("skipped: git is not installed");
            return None;
        }
        let folder = Folder::new();
        folder.write(
            "gitconfig",
            "[user]\nname = test\nemail = test@example.com\n\
             [init]\ndefaultBranch = main\n[protocol \"file\"]\nallow = always\n",
        );
        let scratch = Self(folder);
        scratch.shell("", "git init -q repo").ok();
        Some(scratch)
    }

    /// With these files committed.
    fn with(files: &[(&str, &str)]) -> Option<Self> {
        let scratch = Self::new()?;
        for (name, text) in files {
            scratch.write(name, text);
        }
        scratch.commit();
        Some(scratch)
    }

    fn write(&self, name: &str, text: &str) {
        self.0.write(&format!("repo/{name}"), text);
    }

    fn commit(&self) {
        self.run("git add -A && git commit -qm Work").ok();
    }

    /// Makes a repository beside `repo`, with one file.
    fn neighbour(&self, name: &str, file: &str, text: &str) {
        self.0.write(&format!("{name}/{file}"), text);
        self.shell(name, "git init -q && git add -A && git commit -qm Start").ok();
    }

    /// Runs a script in `repo`.
    fn run(&self, script: &str) -> Output {
        self.shell("repo", script)
    }

    /// With `sncv` on the path, and none of the user's own settings of git.
    fn shell(&self, folder: &str, script: &str) -> Output {
        let home = self.0.path();
        let programs = Path::new(env!("CARGO_BIN_EXE_sncv")).parent().unwrap();
        let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.args(["-ec", script]).current_dir(home.join(folder)).env_clear();
        command.env("PATH", path).env("HOME", home).env("GIT_CONFIG_NOSYSTEM", "1");
        command.env("GIT_CONFIG_GLOBAL", home.join("gitconfig"));
        command.output().unwrap().into()
    }
}

/// Checks the exit code, and that standard output has `words`.
#[track_caller]
fn says(output: Output, code: i32, words: &str) {
    let Output { stdout, stderr, .. } = &output;
    assert!(output.code == code && stdout.contains(words), "{}\n{stdout}{stderr}", output.code);
}
