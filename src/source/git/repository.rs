//! Finds a repository, and runs git's commands in it.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Output, Stdio};

use super::error::GitError;

/// Git sets these for its hooks. They describe one repository, and would mislead git in another.
const LOCAL_VARIABLES: [&str; 7] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_PREFIX",
    "GIT_COMMON_DIR",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
];

#[derive(Clone, Debug)]
pub(crate) struct Repository {
    /// The top of the work tree, with its links resolved.
    pub top: PathBuf,
    git_dir: PathBuf,
    /// Whether this process's [`LOCAL_VARIABLES`] describe this repository.
    inherits: bool,
}

/// A line of `git ls-tree` or `git ls-files`.
pub(super) struct Item {
    /// From the top of the work tree.
    pub name: PathBuf,
    pub mode: Mode,
    /// The object's hash.
    pub id: String,
    /// Whether a sparse checkout leaves it out of the work tree.
    pub is_skipped: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    File,
    Link,
    Submodule,
    Unmerged,
}

impl Mode {
    fn from_octal(mode: &str) -> Self {
        match mode {
            "120000" => Self::Link,
            "160000" => Self::Submodule,
            _ => Self::File,
        }
    }
}

fn git(folder: &Path, inherits: bool) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder).stdin(Stdio::null()).env("LC_ALL", "C");
    // A repository's configuration may name a monitor, and listing files must start no program.
    command.args(["-c", "core.fsmonitor=false"]);
    if !inherits {
        for variable in LOCAL_VARIABLES {
            command.env_remove(variable);
        }
    }
    command
}

fn complaint(output: &Output) -> GitError {
    let text = String::from_utf8_lossy(&output.stderr);
    GitError::Failed(text.trim().trim_start_matches("fatal: ").into())
}

fn run(command: &mut Command) -> Result<Output, GitError> {
    let output = command.output().map_err(GitError::CannotStart)?;
    if output.status.success() { Ok(output) } else { Err(complaint(&output)) }
}

/// The answer of a command that prints one line.
fn line(command: &mut Command) -> Result<Vec<u8>, GitError> {
    let mut answer = run(command)?.stdout;
    answer.pop_if(|last| *last == b'\n');
    Ok(answer)
}

/// A file's name need not be UTF-8.
pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    let name: OsString = std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec());
    #[cfg(not(unix))]
    let name: OsString = String::from_utf8_lossy(bytes).replace('/', "\\").into();
    name.into()
}

/// The records of a command that was given `-z`.
fn records(output: &Output) -> impl Iterator<Item = &[u8]> {
    output.stdout.split(|&byte| byte == 0).filter(|record| !record.is_empty())
}

/// The words before a record's tab, and the name after it.
fn fields(record: &[u8]) -> Option<(Vec<&str>, PathBuf)> {
    let tab = record.iter().position(|&byte| byte == b'\t')?;
    let words = str::from_utf8(&record[..tab]).ok()?.split(' ').collect();
    Some((words, path_of(&record[tab + 1..])))
}

fn malformed(record: &[u8]) -> GitError {
    GitError::Failed(format!("git's answer is malformed: {}", String::from_utf8_lossy(record)))
}

impl Repository {
    /// The repository that holds `path`, which need not exist.
    pub fn containing(path: &Path) -> Result<Self, GitError> {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let folder = path.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
        let found = Self::discover(folder, false);
        if LOCAL_VARIABLES.iter().all(|variable| std::env::var_os(variable).is_none()) {
            return found;
        }
        let Ok(named) = Self::discover(Path::new("."), true) else { return found };
        // With `GIT_DIR` alone, git takes any working directory for the top. So the search wins.
        match found {
            Ok(found) => Ok(Self { inherits: found.git_dir == named.git_dir, ..found }),
            Err(_) if folder.canonicalize().is_ok_and(|real| real.starts_with(&named.top)) => {
                Ok(named)
            }
            Err(error) => Err(error),
        }
    }

    /// The repository whose revisions say what `path` was. For a path in a submodule of the
    /// working directory's repository, that is the latter: its revisions pin the submodule.
    pub fn governing(path: &Path) -> Result<Self, GitError> {
        let own = Self::containing(path)?;
        if let Ok(here) = Self::containing(Path::new("."))
            && let Ok(inside) = own.top.strip_prefix(&here.top)
            && own.top != here.top
        {
            let pins = |item: &Item| item.mode == Mode::Submodule && inside.starts_with(&item.name);
            if here.index()?.iter().any(pins) {
                return Ok(here);
            }
        }
        Ok(own)
    }

    fn discover(folder: &Path, inherits: bool) -> Result<Self, GitError> {
        let ask = |question: &str| {
            let answer = line(git(folder, inherits).args(["rev-parse", question]))?;
            let path = path_of(&answer);
            Ok(path.canonicalize().unwrap_or(path))
        };
        Ok(Self { top: ask("--show-toplevel")?, git_dir: ask("--absolute-git-dir")?, inherits })
    }

    fn git(&self) -> Command {
        // A submodule that has been removed has no work tree.
        let folder = if self.top.is_dir() { &self.top } else { &self.git_dir };
        let mut command = git(folder, self.inherits);
        command.env("GIT_DIR", &self.git_dir).env("GIT_WORK_TREE", folder);
        command
    }

    /// The hash of a revision's tree.
    pub(super) fn tree(&self, revision: &str) -> Result<String, GitError> {
        let tree = format!("{revision}^{{tree}}");
        match line(self.git().args(["rev-parse", "--verify", "--end-of-options", &tree])) {
            Ok(id) => Ok(String::from_utf8_lossy(&id).into()),
            Err(GitError::Failed(_)) => Err(GitError::UnknownRevision),
            Err(error) => Err(error),
        }
    }

    pub(super) fn items(&self, tree: &str) -> Result<Vec<Item>, GitError> {
        let item = |record: &[u8]| {
            let (words, name) = fields(record)?;
            let [mode, _, id] = words[..] else { return None };
            Some(Item { name, mode: Mode::from_octal(mode), id: id.into(), is_skipped: false })
        };
        let output = run(self.git().args(["ls-tree", "-r", "-z", tree]))?;
        records(&output).map(|record| item(record).ok_or_else(|| malformed(record))).collect()
    }

    /// What is staged.
    pub(super) fn index(&self) -> Result<Vec<Item>, GitError> {
        let item = |record: &[u8]| {
            let (words, name) = fields(record)?;
            let [tag, mode, id, stage] = words[..] else { return None };
            let mode = if stage == "0" { Mode::from_octal(mode) } else { Mode::Unmerged };
            Some(Item { name, mode, id: id.into(), is_skipped: tag == "S" })
        };
        let output = run(self.git().args(["ls-files", "-t", "--stage", "-z"]))?;
        records(&output).map(|record| item(record).ok_or_else(|| malformed(record))).collect()
    }

    /// The names that are tracked, and those that `git add` would take, in the folder `inside`.
    /// A submodule or a nested repository is one name. All start from the top.
    pub fn visible(&self, inside: &Path) -> Result<Vec<PathBuf>, GitError> {
        let mut command = self.git();
        command.args(["--literal-pathspecs", "ls-files", "-z", "--cached", "--others"]);
        command.args(["--exclude-standard", "--"]).arg(Path::new(".").join(inside));
        let output = run(&mut command)?;
        // Git only warns of this, but the folder may hold a model.
        if String::from_utf8_lossy(&output.stderr).contains("could not open directory") {
            return Err(complaint(&output));
        }
        Ok(records(&output).map(path_of).collect())
    }

    pub fn ignores(&self, inside: &Path) -> bool {
        let path = Path::new(".").join(inside);
        inside != Path::new("") && run(self.git().args(["check-ignore", "-q"]).arg(path)).is_ok()
    }

    /// An object as it is stored.
    pub(super) fn raw(&self, id: &str) -> Result<Vec<u8>, GitError> {
        Ok(run(self.git().args(["cat-file", "blob", id]))?.stdout)
    }

    /// A command that applies the filters of `name`, by the attributes in `tree` if there is one.
    fn filtering(&self, arguments: &[&str], name: &Path, tree: Option<&str>) -> Command {
        let mut path = OsString::from("--path=");
        path.push(name);
        let mut command = self.git();
        command.args(arguments).arg(path).envs(tree.map(|tree| ("GIT_ATTR_SOURCE", tree)));
        command
    }

    /// A file as a checkout would write it, so with the content that Git LFS keeps elsewhere.
    pub(super) fn smudged(&self, item: &Item, tree: Option<&str>) -> Result<Vec<u8>, GitError> {
        let mut command = self.filtering(&["cat-file", "--filters"], &item.name, tree);
        Ok(run(command.arg(&item.id))?.stdout)
    }

    /// Whether staging the file in the work tree would give this very object.
    pub(super) fn is_unchanged(&self, item: &Item, tree: Option<&str>) -> bool {
        let mut command = self.filtering(&["hash-object"], &item.name, tree);
        self.top.join(&item.name).is_file()
            && line(command.arg("--").arg(&item.name)).is_ok_and(|id| id == item.id.as_bytes())
    }

    /// The repository that has a submodule's commit, with the commit's tree. `tree` is the one
    /// that pins it.
    pub(super) fn submodule(&self, item: &Item, tree: Option<&str>) -> Option<(Self, String)> {
        let top = self.top.join(&item.name);
        let with_tree = |repository: Self| {
            let tree = repository.tree(&item.id).ok()?;
            Some((repository, tree))
        };
        if top.join(".git").exists()
            && let Some(found) = Self::discover(&top, false).ok().and_then(with_tree)
            && found.0.top == top
        {
            return Some(found);
        }
        // Git keeps the repository of a submodule that is moved, removed or not checked out.
        let name = PathBuf::from(self.submodule_name(item, tree)?);
        // The name may come from a pull request, and must not lead to a configuration in it.
        if !name.components().all(|part| matches!(part, Component::Normal(_))) {
            return None;
        }
        let git_dir = self.git_dir.join("modules").join(name);
        with_tree(Self { top, git_dir, inherits: false })
    }

    fn submodule_name(&self, item: &Item, tree: Option<&str>) -> Option<String> {
        let file = format!("{}:.gitmodules", tree.unwrap_or(""));
        let mut command = self.git();
        command.args(["config", "-z", "--blob", &file, "--get-regexp", r"^submodule\..*\.path$"]);
        let output = run(&mut command).ok()?;
        records(&output).find_map(|record| {
            let (key, path) = str::from_utf8(record).ok()?.split_once('\n')?;
            let name = key.strip_prefix("submodule.")?.strip_suffix(".path")?;
            (Path::new(path) == item.name).then(|| name.into())
        })
    }
}
