//! The `std` modules are inside the program, but an editor opens only files. So each gets a page
//! in the cache: its text, and then as comments its blocks that are written in Rust.

use std::io;
use std::path::Path;

use gen_lsp_types as lsp;

use super::describe::{Callable, label};
use super::error::RequestError;
use super::place;
use crate::blocks::Registry;
use crate::source::{SourceFile, Span, std_module, write_whole};
use crate::value::FUNCTIONS;

/// The page of what needs no import.
const BUILT_IN: &str = "built-in";

/// A place in the text of a module.
pub(super) fn in_module(module: &str, span: Span) -> Result<lsp::Location, RequestError> {
    locate(module, |_| span)
}

/// The place of a block or function that is written in Rust, such as `dram.Channel`, or of one of
/// its ports.
pub(super) fn native(name: &str, port: Option<String>) -> Result<lsp::Location, RequestError> {
    let (module, own_name) = name.split_once('.').unwrap_or((BUILT_IN, name));
    locate(module, |page| {
        let block = page
            .rfind(&format!("\n// {name}("))
            .map_or(0, |line| line + "\n// ".len() + name.len() - own_name.len());
        let port = port.and_then(|port| {
            let line = format!("\n//     {port}");
            let starts = page[block..].match_indices(&line).map(|(at, _)| block + at + line.len());
            let end = starts.into_iter().find(|&end| page[end..].starts_with([':', '?']))?;
            Some(Span::new(end - port.trim_start_matches("out ").len(), end))
        });
        port.unwrap_or(Span::new(block, block + own_name.len()))
    })
}

fn locate(module: &str, find: impl FnOnce(&str) -> Span) -> Result<lsp::Location, RequestError> {
    let folder = place::std_folder().ok_or(RequestError::NoCacheFolder)?;
    let path = folder.join(format!("{module}.sncv"));
    let page = SourceFile::new(&path, page(module));
    if let Err(error) = store(&path, &page.text) {
        return Err(RequestError::Unwritable { path, error });
    }
    Ok(lsp::Location { uri: place::uri(&path), range: place::range(&page, find(&page.text)) })
}

fn page(module: &str) -> String {
    let registry = Registry::default();
    let blocks = registry
        .members(if module == BUILT_IN { "" } else { module })
        .filter(|(name, _)| !name.starts_with('_'))
        .map(|(_, block)| Callable::block(block));
    let functions = FUNCTIONS.iter().filter(|_| module == BUILT_IN).map(Callable::function);
    let mut page = std_module(module)
        .unwrap_or("// The blocks and functions that need no import.\n")
        .to_owned();
    for callable in blocks.chain(functions) {
        let mut entry = format!("{}\n{}", callable.entry.doc, callable.heading());
        let ports = callable
            .entry
            .inputs
            .iter()
            .map(|port| ("", port))
            .chain(callable.entry.outputs.iter().map(|port| ("out ", port)));
        for (word, port) in ports.filter(|(_, port)| !port.doc.is_empty() && !port.name.is_empty())
        {
            entry += &format!("\n    {word}{}  {}", label(port), port.doc);
        }
        page.push('\n');
        page.extend(entry.lines().map(|line| format!("// {line}\n")));
    }
    page
}

/// Read-only, as an edit would change nothing.
fn store(path: &Path, text: &str) -> io::Result<()> {
    if std::fs::read(path).is_ok_and(|stored| stored == text.as_bytes()) {
        return Ok(());
    }
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    write_whole(path, |file| file.write_all(text.as_bytes()))?;
    let mut permissions = path.metadata()?.permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(path, permissions)
}
