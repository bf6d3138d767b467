//! Reads and parses the root file, all that it imports, and the request's expressions.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::program::{DefId, Module};
use super::{Query, Request, VariantChoice, order};
use crate::source::*;
use crate::syntax::ast::{Expr, Statement, StatementKind};
use crate::syntax::{MAX_NESTING, ParseCache, is_name, parse, parse_expression, scan};

/// A model that is read and parsed, and not yet checked.
pub(super) struct Loaded {
    pub sources: Sources,
    pub modules: Vec<Option<Module>>,
    /// The statements of each model file.
    pub trees: Vec<Vec<Statement>>,
    /// By the place of its path: the name that an import binds, and its file if that was found.
    pub imports: FxHashMap<Location, (Span, Option<FileId>)>,
    pub settings: Vec<LoadedSetting>,
    /// Where the request names a variant.
    pub variant: Option<Location>,
    pub queries: Vec<(FileId, Expr)>,
    pub variations: Vec<(DefId, FileId, Expr)>,
    pub diagnostics: Vec<Diagnostic>,
}

pub(super) struct LoadedSetting {
    pub name: Location,
    pub file: FileId,
    pub value: Expr,
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Std(String),
    File(PathBuf),
}

struct Importer<'a> {
    files: &'a dyn Loader,
    parse_cache: Option<&'a ParseCache>,
    /// Each file exists once, however often it is imported.
    files_by_identity: FxHashMap<Identity, FileId>,
    /// The imports that are being followed, outermost first.
    trail: Vec<Location>,
    /// For each file, its imports with their names.
    links: Vec<Vec<(Span, FileId)>>,
    loaded: Loaded,
}

pub(super) fn load(root: SourceFile, request: &Request, files: &dyn Loader) -> Loaded {
    let loaded = Loaded {
        sources: Sources::default(),
        modules: Vec::new(),
        trees: Vec::new(),
        imports: FxHashMap::default(),
        settings: Vec::new(),
        variant: None,
        queries: Vec::new(),
        variations: Vec::new(),
        diagnostics: Vec::new(),
    };
    let mut importer = Importer {
        files,
        parse_cache: request.parse_cache.as_deref(),
        files_by_identity: FxHashMap::default(),
        trail: Vec::new(),
        links: Vec::new(),
        loaded,
    };
    let identity = match &root.path {
        Some(path) => Some(Identity::File(files.identity(path))),
        None => root.name.strip_prefix("std.").map(|name| Identity::Std(name.into())),
    };
    importer.module(root, identity);
    importer.name_modules();

    let mut loaded = importer.loaded;
    for setting in &request.settings {
        let name =
            loaded.sources.add(SourceFile::named(setting.origin.clone(), setting.name.clone()));
        let source = SourceFile::named(
            format!("{} {}", setting.origin, setting.name),
            setting.value.clone(),
        );
        let (file, value) = loaded.expression(source.in_folder(&setting.folder));
        loaded.settings.push(LoadedSetting {
            name: Span::new(0, setting.name.len()).at(name),
            file,
            value,
        });
    }
    for query in &request.queries {
        let query = loaded.expression(SourceFile::named(query.origin.clone(), query.text.clone()));
        loaded.queries.push(query);
    }
    for variation in &request.variations {
        let Query { origin, text } = variation.values.clone();
        let (file, values) = loaded.expression(SourceFile::named(origin, text));
        loaded.variations.push((variation.param, file, values));
    }
    // This comes last, so that every other file has the same id in all variants.
    if let Some(VariantChoice { origin, name }) = &request.variant {
        let file = loaded.sources.add(SourceFile::named(origin.to_string(), name.clone()));
        loaded.variant = Some(Span::new(0, name.len()).at(file));
    }
    loaded.modules.resize_with(loaded.sources.iter().count(), || None);
    loaded
}

impl Loaded {
    fn expression(&mut self, source: SourceFile) -> (FileId, Expr) {
        let file = self.sources.add(source);
        let parsed = parse_expression(&self.sources[file].text, file);
        self.diagnostics.extend(parsed.diagnostics);
        (file, parsed.tree)
    }
}

impl Importer<'_> {
    fn module(&mut self, source: SourceFile, identity: Option<Identity>) -> FileId {
        let file = self.loaded.sources.add(source);
        let std_name =
            if let Some(Identity::Std(name)) = &identity { Some(name.clone()) } else { None };
        self.files_by_identity.extend(identity.map(|identity| (identity, file)));
        self.loaded.trees.push(Vec::new());
        self.links.push(Vec::new());

        let source = &self.loaded.sources[file];
        let parsed = self.parse_cache.map_or_else(
            || parse(&source.text, file),
            |parse_cache| parse_cache.parse(source, file),
        );
        self.loaded.modules.push(Some(Module {
            prefix: String::new(),
            std_name,
            docs: parsed.docs,
        }));
        self.loaded.diagnostics.extend(parsed.diagnostics);
        for statement in &parsed.tree {
            if let StatementKind::Use { path, alias } = statement.kind {
                self.import(path.at(file), alias);
            }
        }
        self.loaded.trees[file.0 as usize] = parsed.tree;
        file
    }

    fn import(&mut self, at: Location, alias: Option<Span>) {
        let Some(name) = alias.or_else(|| own_name(self.loaded.sources.text(at), at.span)) else {
            let error = Diagnostic::new(DiagnosticCode::Syntax, at, "this import needs a name");
            return self.loaded.diagnostics.push(error.help("add `as name`"));
        };
        self.trail.push(at);
        let target = match self.follow(at) {
            Ok(file) => Some(file),
            Err(error) => {
                self.loaded.diagnostics.push(*error);
                None
            }
        };
        self.trail.pop();
        self.links[at.file.0 as usize].extend(target.map(|target| (name, target)));
        self.loaded.imports.insert(at, (name, target));
    }

    fn follow(&mut self, at: Location) -> Result<FileId, Box<Diagnostic>> {
        let sources = &self.loaded.sources;
        let written = sources.text(at);
        let identity = if written.starts_with('"') {
            Identity::File(self.files.identity(&self.path(at)))
        } else {
            Identity::Std(written.strip_prefix("std.").unwrap_or("").into())
        };
        if let Some(&file) = self.files_by_identity.get(&identity) {
            let Some(start) = self.trail.iter().position(|import| import.file == file) else {
                return Ok(file);
            };
            let steps: Vec<_> =
                self.trail[start..].iter().map(|&at| (sources[at.file].name.clone(), at)).collect();
            return Err(order::cycle(&steps, "imports")
                .help("move what both need into a third file")
                .into());
        }
        if self.trail.len() > MAX_NESTING {
            let message = format!("imports are nested more than {MAX_NESTING} deep");
            return Err(Diagnostic::new(DiagnosticCode::Limit, at, message)
                .help("import the parts from fewer files")
                .into());
        }
        let source = match &identity {
            Identity::Std(name) => {
                let text = std_module(name).ok_or_else(|| no_such_module(written, at))?;
                SourceFile::named(written.into(), text.into())
            }
            Identity::File(_) => {
                let path = self.path(at);
                let text = self.files.open(&path).and_then(read_text).map_err(|error| {
                    let large = error.kind() == std::io::ErrorKind::FileTooLarge;
                    let message =
                        format!("cannot read `{}`: {}", normalize(&path).display(), cause(&error));
                    Diagnostic::new(
                        if large { DiagnosticCode::Limit } else { DiagnosticCode::UnknownName },
                        at,
                        message,
                    )
                    .help("a path is relative to the file that names it")
                })?;
                SourceFile::new(&path, text)
            }
        };
        Ok(self.module(source, Some(identity)))
    }

    fn path(&self, at: Location) -> PathBuf {
        let sources = &self.loaded.sources;
        // A model written on Windows must open elsewhere.
        sources[at.file].folder().join(scan::unquote(sources.text(at)).replace('\\', "/"))
    }

    /// Gives each file the shortest chain of names that leads to it from the root.
    fn name_modules(&mut self) {
        let mut queue = VecDeque::from([(FileId::ROOT, String::new())]);
        while let Some((file, prefix)) = queue.pop_front() {
            let text = &self.loaded.sources[file].text;
            let mut links = std::mem::take(&mut self.links[file.0 as usize]);
            links.sort_by_key(|(name, _)| name.of(text));
            for (name, target) in links {
                if let Some(module) =
                    self.loaded.modules[target.0 as usize].as_mut().filter(|m| m.prefix.is_empty())
                {
                    module.prefix = format!("{prefix}{}.", name.of(text));
                    queue.push_back((target, module.prefix.clone()));
                }
            }
        }
    }
}

/// The `rap` of `std.rap`, or the `mcu` of `"parts/mcu.sncv"`.
fn own_name(written: &str, span: Span) -> Option<Span> {
    let name = match written.strip_prefix('"') {
        Some(path) => Path::new(path.strip_suffix('"')?).file_stem()?.to_str()?,
        None => written.rsplit('.').next()?,
    };
    let start = span.start as usize + (name.as_ptr() as usize - written.as_ptr() as usize);
    is_name(name).then(|| Span::new(start, start + name.len()))
}

fn no_such_module(written: &str, at: Location) -> Diagnostic {
    let known: Vec<_> = std_modules().map(|name| format!("std.{name}")).collect();
    let like = |wrong: &str| closest(wrong, known.iter().map(String::as_str));
    let qualified = format!("std.{written}");
    let meant = like(written).or(known.iter().map(String::as_str).find(|name| *name == qualified));
    Diagnostic::new(DiagnosticCode::UnknownName, at, format!("there is no module `{written}`"))
        .help(format!("the modules are {}; a file's path stands in quotes", quoted_list(&known)))
        .suggest(meant)
}
