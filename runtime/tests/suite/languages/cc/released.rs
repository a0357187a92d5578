//! Programs that were written against the C headers of release 0.1.0 still compile.
//!
//! `tests/release/include` has those headers, and is never edited.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use super::{build, compiler, path, printed};
use crate::support::{repository, run};

const RELEASED: &str = "runtime/tests/release/include";
const PRESENT: &str = "guest-sdk/c/include";

/// The names by which a program includes the headers below a folder.
fn headers(folder: &Path) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            names.extend(headers(&entry.path()).iter().map(|it| format!("{name}/{it}")));
        } else {
            names.insert(name);
        }
    }
    names
}

/// Every word that a header declares, mentions or defines as a macro, but for wasm653's own.
fn words(folder: &str, header: &str) -> BTreeSet<String> {
    let mut clang = Command::new("clang");
    clang.env("PATH", path()).args(["--target=wasm32-wasi", "-E", "-P", "-dD", "-I"]);
    let ran = run(clang.arg(repository(folder)).args(["-include", header, "-xc", "/dev/null"]));
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    let mut words = BTreeSet::new();
    for line in ran.stdout.lines() {
        let most = if line.starts_with("#define") { 2 } else { usize::MAX };
        let all = line.split(|it: char| !it.is_alphanumeric() && it != '_');
        words.extend(all.filter(|it| !it.is_empty()).take(most).map(String::from));
    }
    words.retain(|it| {
        !it.starts_with(char::is_numeric) && !it.to_uppercase().starts_with("WASM653_")
    });
    words
}

#[test]
fn no_released_header_takes_a_word_from_a_program_or_has_lost_one() {
    for header in headers(&repository(RELEASED)) {
        let [then, now] = [RELEASED, PRESENT].map(|folder| words(folder, &header));
        assert!(!then.is_empty());
        assert_eq!(Vec::from_iter(then.symmetric_difference(&now)), [""; 0], "{header}");
    }
}

#[test]
fn no_later_header_hides_one_of_a_program() {
    let own = tempfile::tempdir().unwrap();
    let mut later = &headers(&repository(PRESENT)) - &headers(&repository(RELEASED));
    later.retain(|it| !it.starts_with("wasm653/"));
    assert!(later.contains("types.h"));
    let mut source = String::new();
    for (number, header) in later.iter().enumerate() {
        let file = own.path().join("own").join(header);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, format!("typedef int own_{number};\n")).unwrap();
        source += &format!("#include \"{header}\"\nown_{number} variable_{number};\n");
    }
    fs::write(own.path().join("app.c"), source + "int READ, bool_t;\n").unwrap();
    let mut clang = compiler("clang");
    clang.args(["-Iown", "-Wall", "-Wpedantic", "-Werror", "-fsyntax-only", "app.c"]);
    let ran = run(clang.current_dir(&own));
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
}

#[test]
fn a_program_that_includes_part_2_has_the_words_of_storage_for_itself() {
    let source = r#"
        #define SET 3
        #include <ARINC653P2.h>
        #include <stdio.h>
        typedef enum { READ = 5, COMPLETE } FILE_MODE_TYPE;
        static int OPEN_FILE(FILE_MODE_TYPE mode) { return mode + SET; }
        int main(void) { printf("%d\n", OPEN_FILE(COMPLETE)); }"#;
    for compiler in ["clang", "cc"] {
        assert_eq!(printed(&build(compiler, source), "")[0], "9", "{compiler}");
    }
}

#[test]
fn a_program_that_expects_storage_from_part_2_needs_one_option() {
    let source = r#"
        #include <ARINC653P2.h>
        #include <stdio.h>
        int main(void) {
            FILE_ID_TYPE file; RETURN_CODE_TYPE code; FILE_ERRNO_TYPE error;
            OPEN_FILE("/none/file", READ, &file, &code, &error);
            printf("%d\n", error == ENOTDIR);
        }"#;
    for compiler in ["clang", "cc"] {
        let image = build(&format!("{compiler} -include wasm653/storage.h"), source);
        assert_eq!(printed(&image, "")[0], "1", "{compiler}");
    }
}
