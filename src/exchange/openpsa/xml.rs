//! An XML file as a tree of elements.

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// An element becomes up to three levels of brackets in the model, which may nest 200 deep.
const MAX_DEPTH: usize = 60;

/// The file's number and a byte offset in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) file: usize,
    pub(super) offset: usize,
}

#[derive(Debug, Default)]
pub(super) struct Element {
    pub(super) tag: String,
    attributes: Vec<(String, String)>,
    pub(super) children: Vec<Element>,
    pub(super) text: String,
    pub(super) place: Place,
}

impl Element {
    pub(super) fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == attribute).map(|(_, value)| value.trim())
    }

    fn open(start: &BytesStart, place: Place) -> Result<Self, quick_xml::Error> {
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::default())?;
            attributes.push((attribute.key.as_ref().to_owned(), value.into_owned()));
        }
        let tag = start.local_name().as_ref().to_owned();
        Ok(Self { tag, attributes, place, ..Self::default() })
    }
}

/// Where and why a text cannot be read as XML.
pub(super) struct Malformed {
    pub place: Place,
    pub cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("this is not well-formed XML: {0}")]
    Syntax(quick_xml::Error),
    #[error("this is not well-formed XML: this closes no element")]
    NothingToClose,
    #[error("elements nest more than {MAX_DEPTH} deep; give the inner gates names")]
    TooDeep,
    #[error("the entity `{0}` is not supported; write its text in its place")]
    Entity(String),
    #[error("<{0}> is never closed; the file may be cut off")]
    Unclosed(String),
    #[error("<{0}> stands after the end of the root element")]
    AfterRoot(String),
    #[error("the file holds no XML element")]
    Empty,
}

/// Gives the root element.
pub(super) fn parse(file: usize, text: &str) -> Result<Element, Malformed> {
    let mut reader = Reader::from_str(text);
    let mut parents: Vec<Element> = Vec::new();
    let mut current = Element::default();
    loop {
        let place = Place { file, offset: reader.buffer_position() as usize };
        let here = |cause| Malformed { place, cause };
        let syntax = |error| here(Cause::Syntax(error));
        match reader.read_event().map_err(syntax)? {
            Event::Start(_) if parents.len() == MAX_DEPTH => return Err(here(Cause::TooDeep)),
            Event::Start(start) => {
                let element = Element::open(&start, place).map_err(syntax)?;
                parents.push(std::mem::replace(&mut current, element));
            }
            Event::Empty(start) => {
                current.children.push(Element::open(&start, place).map_err(syntax)?);
            }
            Event::End(_) => {
                let parent = parents.pop().ok_or_else(|| here(Cause::NothingToClose))?;
                let element = std::mem::replace(&mut current, parent);
                current.children.push(element);
            }
            Event::Text(text) if current.text.is_empty() && text.trim().is_empty() => {}
            Event::Text(text) => current.text += &text,
            Event::CData(text) => current.text += &text,
            Event::GeneralRef(name) => {
                let entity = format!("&{};", &*name);
                let unknown = |_| here(Cause::Entity(entity.clone()));
                current.text += &unescape(&entity).map_err(unknown)?;
            }
            Event::Eof if !parents.is_empty() => {
                return Err(Malformed {
                    place: current.place,
                    cause: Cause::Unclosed(current.tag),
                });
            }
            Event::Eof => break,
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => {}
        }
    }
    if let Some(second) = current.children.get(1) {
        return Err(Malformed { place: second.place, cause: Cause::AfterRoot(second.tag.clone()) });
    }
    current
        .children
        .pop()
        .ok_or(Malformed { place: Place { file, offset: 0 }, cause: Cause::Empty })
}
