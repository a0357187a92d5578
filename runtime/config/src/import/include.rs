//! Follows XInclude, by which one XML file names others that stand in its place.
//!
//! A configuration may come from anyone, and its notes and errors quote what is read. So an include
//! reaches only regular files below the main file's folder, and their depth, number and size are
//! bounded. Every other kind of include is refused, because leaving it out would lose partitions.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use roxmltree::{NS_XML_URI, Node};

use super::parse;
use crate::input::units::Size;
use crate::input::{Mistake, Source};
use crate::limits;

const NAMESPACES: [&str; 2] =
    ["http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude"];
const MAX_DEPTH: usize = 8;
const MAX_FILES: usize = 1024;
const LOCAL_ONLY: &str = "copy the file below the main file's folder, and give its relative path";

/// The text of a file, and of those that it includes.
pub(super) struct Texts {
    pub(super) source: Arc<Source>,
    /// Its path from the main file's folder, or `None` for the main file.
    pub(super) included_as: Option<String>,
    /// Each with the offset of the element that includes it.
    pub(super) includes: Vec<(usize, Texts)>,
}

pub(super) fn read(main: &Path) -> Result<Texts> {
    let folder = main.parent().unwrap_or(Path::new("")).to_owned();
    let source = parse::read(main)?;
    let mut reader = Reader { folder, files: 0, bytes: source.text().len() as u64 };
    let mut chain = vec![PathBuf::from(main.file_name().context("the path names no file")?)];
    reader.follow(source, &mut chain)
}

struct Reader {
    /// The main file's.
    folder: PathBuf,
    files: usize,
    bytes: u64,
}

impl Reader {
    /// `chain` holds the paths from the main file to this one, each from the main file's folder.
    fn follow(&mut self, source: Arc<Source>, chain: &mut Vec<PathBuf>) -> Result<Texts> {
        let own = chain.last().cloned().unwrap_or_default();
        let mut includes = Vec::new();
        let document = parse::document(&source)?;
        // What lies inside an include is its fallback, which is never taken.
        let is_outermost =
            |node: &Node<'_, '_>| !node.ancestors().skip(1).any(|it| is_include(&it));
        for node in document.descendants().filter(is_include).filter(is_outermost) {
            let place = source.place(node.range());
            let path = target(node, &own)
                .and_then(|path| self.admit(&path, chain).map(|()| path))
                .map_err(|mistake| place.report(mistake))?;
            let included = parse::read(&self.folder.join(&path))?;
            chain.push(path);
            includes.push((node.range().start, self.follow(included, chain)?));
            chain.pop();
        }
        let included_as = (chain.len() > 1).then(|| own.display().to_string());
        Ok(Texts { source: Arc::clone(&source), included_as, includes })
    }

    /// Checks that a file may be read, and counts it.
    fn admit(&mut self, path: &Path, chain: &[PathBuf]) -> Result<(), Mistake> {
        let name = path.display();
        let refuse = |problem: String, fix: &str| Err(Mistake::new(problem, fix));
        if chain.iter().any(|it| it == path) {
            return refuse(format!("{name} includes itself"), "remove one include of the ring");
        }
        if chain.len() > MAX_DEPTH {
            let problem = format!("includes are nested more than the limit of {MAX_DEPTH} deep");
            return refuse(problem, "merge some of the files");
        }
        let unreadable = |error| {
            let fix = "correct the path, which starts from the including file's folder";
            Mistake::new(format!("cannot read the included file {name}: {error}"), fix)
        };
        let folder = Path::new(".").join(&self.folder).canonicalize().map_err(unreadable)?;
        let real = folder.join(path).canonicalize().map_err(unreadable)?;
        if !real.starts_with(&folder) {
            return refuse(format!("{name} is a link out of the main file's folder"), LOCAL_ONLY);
        }
        let metadata = real.metadata().map_err(unreadable)?;
        if !metadata.is_file() {
            return refuse(format!("{name} is not a regular file"), "name an XML file");
        }
        self.files += 1;
        self.bytes = self.bytes.saturating_add(metadata.len());
        if self.files > MAX_FILES || self.bytes > limits::FILE_SIZE {
            let problem = format!(
                "the includes come to more than the limit of {MAX_FILES} files or {}",
                Size(limits::FILE_SIZE)
            );
            return refuse(problem, "include fewer or smaller files");
        }
        Ok(())
    }
}

fn is_include(node: &Node<'_, '_>) -> bool {
    let name = node.tag_name();
    name.name() == "include" && name.namespace().is_some_and(|it| NAMESPACES.contains(&it))
}

/// The path that an include in the file `from` names. Both start from the main file's folder.
fn target(include: Node<'_, '_>, from: &Path) -> Result<PathBuf, Mistake> {
    let whole_files = "include a whole XML file, by its href alone";
    if let Some(parse) = include.attribute("parse").filter(|it| *it != "xml") {
        return Err(Mistake::new(
            format!("an include with parse={parse:?} is not read"),
            whole_files,
        ));
    }
    if include.has_attribute("xpointer") || include.has_attribute("fragid") {
        return Err(Mistake::new("an include of a part of a file is not read", whole_files));
    }
    if include.ancestors().any(|it| it.has_attribute((NS_XML_URI, "base"))) {
        return Err(Mistake::new("an include under an xml:base is not read", whole_files));
    }
    let href = include.attribute("href").map(str::trim).filter(|it| !it.is_empty());
    let href = href.ok_or_else(|| Mistake::new("the include has no href", whole_files))?;
    let outside =
        || Mistake::new(format!("{href:?} is not a file below the main file's folder"), LOCAL_ONLY);
    // A colon begins a scheme or a drive.
    let relative = unescaped(href).filter(|it| !it.contains(':')).ok_or_else(outside)?;
    let mut path = from.parent().unwrap_or(Path::new("")).to_owned();
    for component in Path::new(&relative.replace('\\', "/")).components() {
        match component {
            Component::Normal(name) => path.push(name),
            Component::CurDir => {}
            Component::ParentDir if path.pop() => {}
            _ => return Err(outside()),
        }
    }
    Ok(path)
}

/// An href without its escapes, such as `%20` for a space.
fn unescaped(href: &str) -> Option<String> {
    let mut parts = href.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8(bytes).ok()
}
