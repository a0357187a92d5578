//! `cargo xtask rings` fails if Rust files or modules import each other, however indirectly.
//!
//! A file imports another when it names an item that the other defines. Re-exports are followed to
//! the definition, and are not imports themselves. A folder imports what any file in it does, so two
//! folders can form a ring even when no two files do. Only names are seen: a call of a method does
//! not count as an import of the file that holds its `impl`.

mod source;

use std::collections::{BTreeMap, VecDeque};
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use self::source::{Modules, ReadFile, Segments, read_crate};
use crate::shell::{files, root};

/// Checks every crate in the repository.
pub fn check() -> Result<()> {
    let read = |file: &Path| fs::read_to_string(root().join(file)).ok();
    let mut found = Vec::new();
    for file in files("", "rs")? {
        if file.ends_with("lib.rs") || file.ends_with("main.rs") {
            found.extend(rings(&file, &read)?);
        }
    }
    ensure!(found.is_empty(), "these imports form rings:\n\n{}", found.join("\n\n"));
    Ok(())
}

/// For each module, the modules that it imports, each with one example in words.
type Imports = BTreeMap<Segments, BTreeMap<Segments, String>>;

/// Describes the rings of the crate that starts at `root`, with one line for each import.
fn rings(root: &Path, read: ReadFile) -> Result<Vec<String>> {
    let mut imports = imports(&read_crate(root, read)?);
    let mut rings = Vec::new();
    for start in imports.keys().cloned().collect::<Vec<_>>() {
        while let Some(ring) = shortest_ring(&imports, &start) {
            let lines: Vec<&str> = ring.windows(2).map(|it| &*imports[&it[0]][&it[1]]).collect();
            rings.push(lines.join("\n"));
            // With this import gone, the search finds the next ring and not this one again.
            imports.entry(ring[ring.len() - 2].clone()).or_default().remove(&start);
        }
    }
    Ok(rings)
}

/// Finds the imports between files, and gives each to the two modules at which the files' paths
/// part. A ring of files is then a ring of modules too, so one search finds both kinds.
fn imports(modules: &Modules) -> Imports {
    let mut imports = Imports::new();
    for (path, module) in modules {
        for named in &module.paths {
            let Some(Target::Item(home)) = resolve(modules, path, named, 0) else { continue };
            let home = &modules[&home];
            let (from, to) = (&module.file_module, &home.file_module);
            if from != to {
                let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
                let [from, to] = [from, to].map(|it| it[..it.len().min(shared + 1)].to_vec());
                let (user, name) = (module.file.display(), named.join("::"));
                let example = format!("  {user} takes {name} from {}", home.file.display());
                imports.entry(from).or_default().entry(to).or_insert(example);
            }
        }
    }
    imports
}

/// What a path leads to in its own crate.
enum Target {
    Module(Segments),
    /// An item that this module defines.
    Item(Segments),
}

/// Follows `path` from the module `from`, through `depth` aliases so far.
fn resolve(modules: &Modules, from: &[String], path: &[String], depth: usize) -> Option<Target> {
    // Globs can lead in a circle, and no real chain of re-exports is this long.
    const DEEPEST: usize = 8;

    let Some((name, rest)) = path.split_first() else { return Some(Target::Module(from.into())) };
    let module = modules.get(from).filter(|_| depth < DEEPEST)?;
    let child = [from, std::slice::from_ref(name)].concat();
    // A function may share its name with a module, but only a module has more segments after it.
    let is_item = module.items.contains(name);
    let alias = module.aliases.get(name).filter(|alias| alias[..] != path[..1]);
    let step = match name.as_str() {
        "crate" => Target::Module(Vec::new()),
        "self" => Target::Module(from.into()),
        "super" => Target::Module(from.split_last()?.1.into()),
        _ if modules.contains_key(&child) && !(rest.is_empty() && (is_item || alias.is_some())) => {
            Target::Module(child)
        }
        _ if is_item => Target::Item(from.into()),
        _ => {
            match alias {
                Some(alias) => resolve(modules, from, alias, depth + 1)?,
                None => module.globs.iter().filter(|glob| glob.first() != Some(name)).find_map(
                    |glob| resolve(modules, from, &[glob, &path[..1]].concat(), depth + 1),
                )?,
            }
        }
    };
    match step {
        Target::Module(next) => resolve(modules, &next, rest, depth),
        item @ Target::Item(_) => Some(item),
    }
}

/// Gives the shortest way from `start` back to itself, with `start` at both ends.
fn shortest_ring(imports: &Imports, start: &Segments) -> Option<Vec<Segments>> {
    let mut ways = VecDeque::from([vec![start.clone()]]);
    let mut seen = Vec::new();
    while let Some(way) = ways.pop_front() {
        for next in imports.get(way.last()?).into_iter().flat_map(BTreeMap::keys) {
            let longer = [&way[..], std::slice::from_ref(next)].concat();
            if next == start {
                return Some(longer);
            }
            if !seen.contains(&next) {
                seen.push(next);
                ways.push_back(longer);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rings_of(files: &[(&str, &str)]) -> Vec<String> {
        let read = |file: &Path| {
            files.iter().find(|(name, _)| file == Path::new(name)).map(|it| it.1.to_owned())
        };
        rings(Path::new("lib.rs"), &read).unwrap()
    }

    const ROOT: (&str, &str) = ("lib.rs", "mod a; mod b; pub use a::A; pub use b::*;");
    const A_USES_B: (&str, &str) = ("a.rs", "use crate::B; pub struct A(B);");

    #[test]
    fn imports_that_run_one_way_are_no_ring() {
        let b = "pub struct B; mod tests { use crate::A; }";
        assert_eq!(rings_of(&[ROOT, A_USES_B, ("b.rs", b)]), [""; 0]);
    }

    #[test]
    fn a_ring_is_found_however_its_imports_are_spelled() {
        for import in [
            "use crate::A;",
            "use super::A as Other;",
            "use crate::{a::{self}}; fn f(_: a::A) {}",
            "use super::*; fn f(_: A) {}",
            "fn f() { println!(\"{}\", crate::a::A::NAME); }",
            "mod inner { use super::super::A; }",
        ] {
            let rings = rings_of(&[ROOT, A_USES_B, ("b.rs", &format!("pub struct B; {import}"))]);
            assert_eq!(rings.len(), 1, "{import}");
            assert!(rings[0].starts_with("  a.rs takes B from b.rs\n  b.rs takes "), "{rings:?}");
        }
    }

    #[test]
    fn a_parent_may_reexport_a_child_that_imports_it_but_not_use_that_child() {
        let child = ("a.rs", "use super::helper; pub struct A;");
        let parent = "mod a; pub(crate) use a::A; fn helper() {}";
        assert_eq!(rings_of(&[("lib.rs", parent), child]).len(), 0);
        let parent = "mod a; pub(crate) use a::A; fn helper(_: A) {}";
        assert_eq!(rings_of(&[("lib.rs", parent), child]).len(), 1);
    }

    #[test]
    fn folders_form_a_ring_even_when_their_files_do_not() {
        let files = [
            ("lib.rs", "mod a; mod b;"),
            ("a/mod.rs", "pub mod high; pub mod low;"),
            ("a/high.rs", "use crate::b::B;"),
            ("a/low.rs", "pub struct Low;"),
            ("b.rs", "pub struct B(crate::a::low::Low);"),
        ];
        assert_eq!(rings_of(&files).len(), 1);
    }
}
