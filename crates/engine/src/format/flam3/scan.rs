//! Finds the flames in text that is nearly XML.
//!
//! The text is cut before each flame's start tag and the pieces are parsed apart, so that a lost
//! quote or end tag spoils one flame and not all that follow it.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::element::Element;
use super::message::quoted;
use super::{damage, escape};
use crate::error::{FlameError, Result};
use crate::model::{Foreign, limits};

const FLAME_TAGS: [&str; 2] = ["flame", "jwf-flame"];
/// Elements and attributes in one flame. The largest real ones have a few thousand.
const PARTS: usize = 1_000_000;

/// Why an element could not be read.
enum Failure {
    /// The rest of the file may be sound.
    Damaged(FlameError),
    /// The file is past a limit.
    Refused(FlameError),
}

/// Calls `visit` with the quoted name of each flame, and with the flame or what is wrong with it.
///
/// # Errors
/// Refuses a file that is cut off, declares entities or is past a limit.
pub(super) fn flames(
    text: &str,
    mut visit: impl FnMut(Option<String>, Result<Element>) -> Result<()>,
) -> Result<()> {
    let mut wrappers = Vec::new();
    let (mut rest, mut line) = (text, 1);
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(piece_length(rest, line)?);
        let mut outside = piece;
        if let Some(tag) = flame_tag(piece) {
            let mut parser = Parser::new(piece, line);
            let flame = parser.element();
            let name = parser.name.take();
            match flame {
                Ok(flame) => {
                    outside = piece.get(parser.position()..).unwrap_or_default();
                    visit(name, damage::check(&flame).map(|()| flame))?;
                }
                Err(Failure::Refused(error)) => return Err(error),
                Err(Failure::Damaged(error)) => {
                    let mut names = std::iter::once(tag).chain(wrappers.last().map(String::as_str));
                    let end = names.find_map(|name| piece.rfind(&format!("</{name}>")));
                    if end.is_none() && after.is_empty() {
                        return Err(cut_off(text, tag));
                    }
                    outside = &piece[end.unwrap_or(piece.len())..];
                    visit(name, Err(error))?;
                }
            }
        }
        let outside_line = line + line_breaks(&piece[..piece.len() - outside.len()]);
        if let Some(error) = Parser::new(outside, outside_line).follow(&mut wrappers)? {
            visit(None, Err(error))?;
        }
        (rest, line) = (after, line + line_breaks(piece));
    }
    wrappers.last().map_or(Ok(()), |open| Err(cut_off(text, open)))
}

/// The outermost elements of a text that is XML throughout.
pub(super) fn document(text: &str) -> Result<Vec<Element>> {
    let (mut parser, mut roots, mut spent) = (Parser::new(text, 1), Vec::new(), 0);
    while text.get(parser.position()..).is_some_and(has_start_tag) {
        let root = parser.element().map_err(|(Failure::Damaged(error) | Failure::Refused(error))| error)?;
        spent += root.footprint() as u64;
        limits::check_memory(spent, text.len()).map_err(|error| root.error(error))?;
        roots.push(root);
    }
    Ok(roots)
}

/// Whether an element starts anywhere outside the comments at the start of `text`.
fn has_start_tag(mut text: &str) -> bool {
    while let Some((_, rest)) = text.trim_start().strip_prefix("<!--").and_then(|it| it.split_once("-->")) {
        text = rest;
    }
    text.split('<').skip(1).any(|tag| tag.starts_with(char::is_alphabetic))
}

/// Reads back an element that [`Element::into_xml`] wrote.
pub(super) fn element(xml: &str) -> Result<Element> {
    Parser::new(xml, 1).element().map_err(|(Failure::Damaged(error) | Failure::Refused(error))| {
        FlameError::Invalid(format!("the kept element {} is not XML: {error}", quoted(xml)))
    })
}

/// An element of what was kept from a file, to which the model's values are then added.
pub(super) fn kept(name: &str, foreign: &Foreign) -> Result<Element> {
    let children = foreign.elements.iter().map(|xml| element(xml)).collect::<Result<_>>()?;
    let attributes = foreign.attributes.iter().filter(|(name, _)| !name.is_empty()).cloned().collect();
    Ok(Element { attributes, children, ..Element::new(name) })
}

fn cut_off(text: &str, open: &str) -> FlameError {
    let cause = format!("the file is cut off: it ends inside the element {}", quoted(open));
    FlameError::Syntax { line: 1 + line_breaks(text.trim_end()), cause }
}

fn line_breaks(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}

/// The name of the flame's start tag that `text` begins with.
fn flame_tag(text: &str) -> Option<&'static str> {
    let ends_name = |after: &str| after.chars().next().is_none_or(|c| c.is_whitespace() || "/>".contains(c));
    let text = text.strip_prefix('<')?;
    FLAME_TAGS.into_iter().find(|tag| text.strip_prefix(tag).is_some_and(ends_name))
}

/// The distance to the next flame's start tag, or to the end.
fn piece_length(text: &str, line: usize) -> Result<usize> {
    let refuse =
        |at, cause: &str| FlameError::Syntax { line: line + line_breaks(&text[..at]), cause: cause.into() };
    let mut at = 0;
    while let Some(offset) = text[at..].find('<') {
        at += offset;
        let markup = &text[at..];
        if at > 0 && flame_tag(markup).is_some() {
            return Ok(at);
        }
        if markup.starts_with("<!ENTITY") {
            return Err(refuse(at, "the file declares an entity, which a flame file may not do"));
        }
        let mut verbatim = [("<!--", "-->"), ("<![CDATA[", "]]>")].into_iter();
        at += match verbatim.find(|(start, _)| markup.starts_with(start)) {
            Some((_, end)) => markup
                .find(end)
                .ok_or_else(|| refuse(at, "the file is cut off: this comment or CDATA section never ends"))?,
            None => 1,
        };
    }
    Ok(text.len())
}

struct Parser<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    /// Where the latest event starts, as an offset and as a line.
    start: usize,
    line: usize,
    /// The quoted `name` of the outermost element, once its start tag has been read.
    name: Option<String>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, line: usize) -> Self {
        let mut reader = Reader::from_str(text);
        let config = reader.config_mut();
        config.allow_dangling_amp = true;
        config.allow_unmatched_ends = true;
        config.check_end_names = false;
        config.expand_empty_elements = true;
        Self { text, reader, start: 0, line, name: None }
    }

    fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    fn error(&self, cause: impl ToString) -> FlameError {
        FlameError::Syntax { line: self.line, cause: cause.to_string() }
    }

    fn next(&mut self) -> Result<Event<'a>> {
        let passed = self.text.as_bytes().get(self.start..self.position()).unwrap_or_default();
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count();
        self.start = self.position();
        self.reader.read_event().map_err(|error| match error {
            quick_xml::Error::Syntax(cause) => self.error(cause),
            other => self.error(other),
        })
    }

    /// The text of the latest event.
    fn latest(&self) -> &'a str {
        self.text.get(self.start..self.position()).unwrap_or_default()
    }

    /// The failure for a latest event that has no place in a flame.
    fn garbled(&self) -> Failure {
        let (all, text) = (self.latest(), self.latest().trim_start());
        let line = self.line + line_breaks(&all[..all.len() - text.len()]);
        let cause = format!("expected an element at {}", quoted(text.trim_end()));
        Failure::Damaged(FlameError::Syntax { line, cause })
    }

    fn check_depth(&self, open: usize) -> Result<()> {
        limits::check("the nesting of elements", open as u64 + 1, limits::NESTING).map_err(|e| self.error(e))
    }

    /// Tracks the elements that are open around flames. Returns any sign of a flame that is lost.
    fn follow(&mut self, wrappers: &mut Vec<String>) -> Result<Option<FlameError>> {
        let mut lost = None;
        loop {
            match self.next() {
                Ok(Event::Start(tag)) => {
                    self.check_depth(wrappers.len())?;
                    let name = name_of(tag.name().as_ref());
                    if damage::XFORM_TAGS.contains(&name.as_str()) && lost.is_none() {
                        lost = Some(self.error(format!("this <{name}> is in no <flame>")));
                    }
                    wrappers.push(name);
                }
                Ok(Event::End(tag)) => {
                    let name = name_of(tag.name().as_ref());
                    if let Some(depth) = wrappers.iter().rposition(|open| *open == name) {
                        wrappers.truncate(depth);
                    }
                }
                Ok(Event::Eof) => return Ok(lost),
                Ok(_) => {}
                Err(error) => return Ok(lost.or(Some(error))),
            }
        }
    }

    /// Reads the first element, with all that is in it.
    fn element(&mut self) -> Result<Element, Failure> {
        let mut open: Vec<Element> = Vec::new();
        let mut parts = 0;
        loop {
            let text = match self.next().map_err(Failure::Damaged)? {
                Event::Start(tag) => {
                    self.check_depth(open.len()).map_err(Failure::Refused)?;
                    let element = self.start_tag(&tag, &mut parts)?;
                    if open.is_empty() {
                        self.name = element.get("name").map(quoted);
                    }
                    open.push(element);
                    continue;
                }
                Event::End(tag) => {
                    let name = name_of(tag.name().as_ref());
                    if let Some(mut closed) = open.pop_if(|last| last.name == name) {
                        closed.text = escape::read_text(closed.text.trim());
                        let Some(parent) = open.last_mut() else { return Ok(closed) };
                        parent.children.push(closed);
                    } else if open.iter().any(|outer| outer.name == name) {
                        break;
                    } else if name.contains(['<', '=', '"']) {
                        // A stray end tag is harmless. This is a garbled one that ran on into another tag.
                        return Err(self.garbled());
                    }
                    continue;
                }
                Event::Text(text) => String::from_utf8_lossy(&text).into_owned(),
                Event::GeneralRef(name) => format!("&{};", String::from_utf8_lossy(&name)),
                Event::CData(text) => escape::text(&String::from_utf8_lossy(&text)),
                Event::PI(_) | Event::Decl(_) | Event::DocType(_) if self.latest().contains("xform") => {
                    return Err(self.garbled());
                }
                Event::Eof => break,
                _ => continue,
            };
            let is_in_history = open.iter().any(|outer| outer.name == "edit");
            if let Some(element) = open.last_mut() {
                // A doubled `>` has lost nothing.
                let is_blank = text.chars().all(|character| character.is_whitespace() || character == '>');
                if !is_blank && !is_in_history && damage::has_no_text(&element.name) {
                    return Err(self.garbled());
                }
                element.text.push_str(&text);
            }
        }
        Err(Failure::Damaged(match open.last() {
            Some(element) => element.error(format!("the element {} is never closed", quoted(&element.name))),
            None => self.error("there is no element"),
        }))
    }

    /// An attribute's name is all that comes before its `=`: JWildfire puts spaces in them.
    fn start_tag(&self, tag: &BytesStart, parts: &mut usize) -> Result<Element, Failure> {
        let mut element =
            Element { name: name_of(tag.name().as_ref()), line: self.line, ..Element::default() };
        if element.name.is_empty() {
            return Err(Failure::Damaged(self.error("a tag has no name")));
        }
        let raw = String::from_utf8_lossy(tag.attributes_raw());
        let (mut rest, mut is_spaced) = (raw.trim(), true);
        loop {
            *parts += 1;
            limits::check("the number of elements and attributes in a flame", *parts as u64, PARTS as u64)
                .map_err(|error| Failure::Refused(self.error(error)))?;
            if rest.is_empty() {
                damage::check_repeats(&element).map_err(Failure::Damaged)?;
                element.attributes.retain(|(name, _)| !name.starts_with(escape::FOR_JWILDFIRE));
                element.drop_overridden();
                return Ok(element);
            }
            let Some((name, value, after)) = split_attribute(rest) else {
                let cause = format!("expected name=\"value\" at {}", quoted(rest));
                return Err(Failure::Damaged(self.error(cause)));
            };
            element.attributes.push((escape::read_name(name), escape::read_text(value)));
            element.unspaced.extend((!is_spaced).then(|| escape::read_name(name)));
            (rest, is_spaced) = (after.trim_start(), after.starts_with(char::is_whitespace));
        }
    }
}

fn name_of(raw: &[u8]) -> String {
    escape::read_name(&String::from_utf8_lossy(raw))
}

/// The first attribute's name and value, and the text after it.
fn split_attribute(text: &str) -> Option<(&str, &str, &str)> {
    let (name, rest) = text.split_once('=')?;
    let (name, rest) = (name.trim_end(), rest.trim_start());
    let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    let (value, rest) = rest[1..].split_once(quote)?;
    // A value that has lost its closing quote runs on into the next tag.
    let runs_on = value.contains("<xform ") || value.contains("<finalxform ");
    (!name.is_empty() && !name.contains(['"', '<']) && !runs_on).then_some((name, value, rest))
}
