//! Reads from the text of Rust files which of them imports which.
//!
//! A module is named by its path, as in `sim::dram`, and the root by the empty text. Unit tests are
//! left out, because they may drive their module from above.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type ItemPath = Vec<String>;

pub struct Crate(BTreeMap<String, File>);

/// The paths in one file. Each starts at the root of the crate.
#[derive(Default)]
struct File {
    mentioned: Vec<ItemPath>,
    /// What each name that a `use` brings in stands for.
    aliases: BTreeMap<String, ItemPath>,
}

impl Crate {
    pub fn read(folder: &str) -> Self {
        let mut files = Vec::new();
        collect(Path::new(folder), &[], &mut files);
        Self::of(files.iter().map(|(module, text)| (module.as_str(), text.as_str())))
    }

    /// Takes the name and the text of each module.
    pub fn of<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        Self(
            files
                .into_iter()
                .map(|(module, text)| (module.into(), File::of(module, text)))
                .collect(),
        )
    }

    pub fn modules(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Each module, with each other module that defines something it names.
    pub fn imports(&self) -> BTreeSet<(&str, &str)> {
        let mut imports = BTreeSet::new();
        for (from, file) in &self.0 {
            let targets = file.mentioned.iter().filter_map(|path| self.definer(path));
            imports.extend(targets.filter(|to| to != from).map(|to| (from.as_str(), to)));
        }
        imports
    }

    /// The module that defines an item, behind any re-exports.
    fn definer(&self, path: &[String]) -> Option<&str> {
        let found = |depth: usize| Some((depth, self.0.get_key_value(&path[..depth].join("::"))?));
        let (depth, (module, file)) = (0..=path.len()).rev().find_map(found)?;
        match path.get(depth).and_then(|name| file.aliases.get(name)) {
            Some(origin) if !origin.starts_with(&path[..=depth]) => {
                self.definer(&[origin, &path[depth + 1..]].concat())
            }
            _ => Some(module),
        }
    }
}

fn collect(folder: &Path, parent: &[&str], files: &mut Vec<(String, String)>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let module = match stem {
            "tests" => continue,
            "main" if parent.is_empty() => continue,
            "mod" | "lib" => parent.to_vec(),
            _ => [parent, &[stem]].concat(),
        };
        if path.is_dir() {
            collect(&path, &module, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push((module.join("::"), std::fs::read_to_string(&path).unwrap()));
        }
    }
}

impl File {
    fn of(module: &str, text: &str) -> Self {
        let mut file = Self::default();
        let mut scope: ItemPath = module.split_terminator("::").map(String::from).collect();
        // For each open brace, whether it is that of an inline module.
        let mut braces = Vec::new();
        let tokens = tokenize(text);
        let mut rest = &tokens[..];
        loop {
            rest = match rest {
                [] => return file,
                ["mod", name, "{", rest @ ..] => {
                    scope.push(name.to_string());
                    braces.push(true);
                    rest
                }
                ["{", rest @ ..] => {
                    braces.push(false);
                    rest
                }
                ["}", rest @ ..] => {
                    if braces.pop().expect("the braces are balanced") {
                        scope.pop();
                    }
                    rest
                }
                _ if scope.iter().any(|name| name == "tests") => &rest[1..],
                ["use", rest @ ..] => file.read_tree(rest, scope.clone(), true),
                ["crate" | "super", "::", ..] => file.read_tree(rest, scope.clone(), false),
                [_, rest @ ..] => rest,
            };
        }
    }

    /// Reads a path that goes on from `path` and may branch, and gives the tokens behind it.
    fn read_tree<'t>(
        &mut self,
        mut tokens: &'t [&'t str],
        mut path: ItemPath,
        is_use: bool,
    ) -> &'t [&'t str] {
        loop {
            match tokens[0] {
                "{" => {
                    while tokens[0] != "}" && tokens[1] != "}" {
                        tokens = self.read_tree(&tokens[1..], path.clone(), is_use);
                    }
                    return if tokens[0] == "}" { &tokens[1..] } else { &tokens[2..] };
                }
                "crate" => path.clear(),
                "super" => path.truncate(path.len() - 1),
                "self" => {}
                name => path.push(name.into()),
            }
            match tokens {
                [_, "::", rest @ ..] => tokens = rest,
                _ => break,
            }
        }
        let (name, rest) = match tokens {
            [_, "as", name, rest @ ..] => (Some(name.to_string()), rest),
            _ => (path.last().cloned(), &tokens[1..]),
        };
        if is_use && let Some(name) = name {
            self.aliases.insert(name, path.clone());
        }
        self.mentioned.push(path);
        rest
    }
}

/// Words, `::`, literals and single characters, without comments and spaces.
fn tokenize(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        if !token.starts_with("//") {
            tokens.push(token);
        }
        rest = after.trim_start();
    }
    tokens
}

fn token_length(text: &str) -> usize {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let through = |from: usize, end: &str| from + text[from..].find(end).unwrap() + end.len();
    match text.as_bytes() {
        [b'/', b'/', ..] => text.find('\n').unwrap_or(text.len()),
        [b':', b':', ..] => 2,
        [b'r', b'"', ..] => through(2, "\""),
        [b'r', b'#', b'"', ..] => through(3, "\"#"),
        [b'r', b'#', b'#', b'"', ..] => through(4, "\"##"),
        [b'"', ..] => {
            let mut end = 1;
            while text.as_bytes()[end] != b'"' {
                end += if text.as_bytes()[end] == b'\\' { 2 } else { 1 };
            }
            end + 1
        }
        [b'\'', b'\\', ..] => through(3, "'"),
        [b'\'', ..] if text.chars().nth(2) == Some('\'') => through(1, "'"),
        _ if text.starts_with(is_word) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
        _ => text.chars().next().unwrap().len_utf8(),
    }
}
