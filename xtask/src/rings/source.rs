//! Reads which modules a crate has, what each defines and which paths it names.
//!
//! This works on tokens and not on a syntax tree, so it also sees the paths inside macro calls.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The segments of a path in Rust code.
pub type Segments = Vec<String>;

/// Gives the text of a file, if there is one.
pub type ReadFile<'a> = &'a dyn Fn(&Path) -> Option<String>;

/// A module, whether it is a file or lies inside one.
#[derive(Default)]
pub struct Module {
    pub file: PathBuf,
    /// The path of the module that is that file.
    pub file_module: Segments,
    /// The names of the items that it defines.
    pub items: BTreeSet<String>,
    /// What each name that a `use` brings in stands for.
    pub aliases: BTreeMap<String, Segments>,
    /// The modules from which it takes every name.
    pub globs: Vec<Segments>,
    /// Every path in its code. A re-export is not among them, unless the code uses its name too.
    pub paths: BTreeSet<Segments>,
}

/// The modules of a crate, by their paths. Modules for unit tests are left out.
pub type Modules = BTreeMap<Segments, Module>;

/// Reads the crate that starts at the file `root`.
pub fn read_crate(root: &Path, read: ReadFile) -> Result<Modules> {
    let mut reader = Reader { read, modules: Modules::new() };
    reader.file(root, root.parent().unwrap_or(root), &[])?;
    Ok(reader.modules)
}

struct Reader<'a> {
    read: ReadFile<'a>,
    modules: Modules,
}

impl Reader<'_> {
    /// Reads a file whose submodules lie in `folder`.
    fn file(&mut self, file: &Path, folder: &Path, path: &[String]) -> Result<()> {
        let text = (self.read)(file).with_context(|| format!("cannot read {}", file.display()))?;
        let code = text.parse().map_err(|error| anyhow!("{}: {error}", file.display()))?;
        let module = Module { file: file.into(), file_module: path.into(), ..Module::default() };
        self.module(module, code, folder, path)
    }

    fn module(
        &mut self,
        mut module: Module,
        code: TokenStream,
        folder: &Path,
        path: &[String],
    ) -> Result<()> {
        const DEFINERS: [&str; 7] = ["struct", "enum", "trait", "type", "fn", "const", "static"];

        let tokens: Vec<TokenTree> = code.into_iter().collect();
        for (index, pair) in tokens.windows(2).enumerate() {
            let [TokenTree::Ident(keyword), TokenTree::Ident(name)] = pair else { continue };
            let name = name.to_string();
            if DEFINERS.iter().any(|it| keyword == it) {
                module.items.insert(name);
            } else if keyword == "mod" && name != "tests" {
                let (folder, path) = (folder.join(&name), [path, &[name]].concat());
                if let Some(TokenTree::Group(body)) = tokens.get(index + 2) {
                    let (file, file_module) = (module.file.clone(), module.file_module.clone());
                    let inner = Module { file, file_module, ..Module::default() };
                    self.module(inner, body.stream(), &folder, &path)?;
                } else {
                    let files = [folder.with_extension("rs"), folder.join("mod.rs")];
                    // A module with a `#[path]` is in neither place, and belongs to another crate.
                    if let Some(file) = files.iter().find(|it| (self.read)(it).is_some()) {
                        self.file(file, &folder, &path)?;
                    }
                }
            }
        }
        module.scan(&tokens);
        self.modules.insert(path.into(), module);
        Ok(())
    }
}

impl Module {
    /// Notes the imports and the paths in some code, but not those of the modules in it.
    fn scan(&mut self, mut tokens: &[TokenTree]) {
        let mut is_public = false;
        while let [first, rest @ ..] = tokens {
            tokens = match (first, rest) {
                (TokenTree::Ident(word), _) if word == "pub" => {
                    is_public = true;
                    tokens = match rest {
                        [TokenTree::Group(scope), after @ ..] if is_scope(scope.stream()) => after,
                        _ => rest,
                    };
                    continue;
                }
                (TokenTree::Ident(word), [_, _, after @ ..]) if word == "mod" => after,
                (TokenTree::Ident(word), [next, ..]) if word == "use" && !is_punct(next, '<') => {
                    let end = rest.iter().position(|it| is_punct(it, ';')).unwrap_or(rest.len());
                    self.import(Vec::new(), &rest[..end], is_public);
                    &rest[end..]
                }
                (TokenTree::Ident(_), _) => {
                    let (path, after) = leading_path(tokens);
                    let is_field =
                        matches!(after, [a, b, ..] if is_punct(a, ':') && !is_punct(b, ':'));
                    if path.len() > 1 || !is_field {
                        self.paths.insert(path);
                    }
                    after
                }
                // A field or a method is no path. The dots of a range are not mistaken for this.
                (TokenTree::Punct(dot), [next, after @ ..]) if dot.as_char() == '.' => match next {
                    TokenTree::Group(_) => rest,
                    _ => after,
                },
                (TokenTree::Group(group), _) => {
                    self.scan(&group.stream().into_iter().collect::<Vec<_>>());
                    rest
                }
                _ => rest,
            };
            is_public = false;
        }
    }

    /// Notes one tree of a `use`, whose path begins with `prefix`.
    fn import(&mut self, prefix: Segments, tree: &[TokenTree], is_reexport: bool) {
        let (segments, rest) = leading_path(tree);
        let mut path = [prefix, segments].concat();
        match rest {
            [.., TokenTree::Group(group)] if group.delimiter() == Delimiter::Brace => {
                let inner: Vec<TokenTree> = group.stream().into_iter().collect();
                for branch in inner.split(|it| is_punct(it, ',')).filter(|it| !it.is_empty()) {
                    self.import(path.clone(), branch, is_reexport);
                }
            }
            [.., star] if is_punct(star, '*') => self.globs.push(path),
            _ => {
                path.pop_if(|it| it == "self");
                let name = rest.last().map(ToString::to_string).or(path.last().cloned());
                if !is_reexport {
                    self.paths.insert(path.clone());
                }
                self.aliases.extend(name.map(|name| (name, path)));
            }
        }
    }
}

/// Splits `a::b::c` off the front of some tokens.
fn leading_path(mut tokens: &[TokenTree]) -> (Segments, &[TokenTree]) {
    let mut path = Vec::new();
    while let [TokenTree::Ident(segment), rest @ ..] = tokens {
        path.push(segment.to_string());
        match rest {
            [a, b, TokenTree::Ident(_), ..] if is_punct(a, ':') && is_punct(b, ':') => {
                tokens = &rest[2..];
            }
            _ => return (path, rest),
        }
    }
    (path, tokens)
}

fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(it) if it.as_char() == character)
}

/// Whether the brackets after `pub` hold a scope, and not the type of a field.
fn is_scope(inside: TokenStream) -> bool {
    let text = inside.to_string();
    text == "crate" || text == "super" || text.starts_with("in ")
}
