//! `wasm653 cc` as a compiler: its options, its messages, and the tools that drive it.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use super::{build, compiler, path, printed};
use crate::support::{cache, run};

/// A program of two sources, whose answer needs the library of mathematics.
fn project(more: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::Builder::new().prefix("a project").tempdir().unwrap();
    let main = "#include <ARINC653.h>\n#include <stdio.h>\ndouble root(double);\n\
                int main(void) { RETURN_CODE_TYPE code; printf(\"%g\\n\", root(SQUARE)); \
                SET_PARTITION_MODE(IDLE, &code); }";
    let root = "#include <math.h>\ndouble root(double x) { return pow(x, 0.5); }";
    for (name, text) in [("main.c", main), ("root.c", root)].iter().chain(more) {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[track_caller]
fn assert_builds(folder: &Path, script: &str, image: &str) {
    let mut shell = Command::new("sh");
    shell.args(["-ec", script]).current_dir(folder).env("PATH", path());
    let ran = run(shell.env("WASM653_CACHE", cache()));
    assert_eq!(ran.status, Some(0), "{ran:#?}");
    assert_eq!(printed(&fs::read(folder.join(image)).unwrap(), ""), ["12"]);
}

#[test]
fn it_serves_as_the_compiler_of_make_with_objects_and_an_archive() {
    let makefile = "CFLAGS = -O2 -Wall -Werror -MMD -DSQUARE=144\n\
                    app.wasm: main.o libroot.a\n\
                    \t$(CC) -o $@ main.o -L. -Wl,--start-group -lroot -lm -Wl,--end-group\n\
                    libroot.a: root.o\n\t$(AR) rcs $@ $^\n";
    let folder = project(&[("Makefile", makefile)]);
    assert_builds(folder.path(), "make -j2 CC='wasm653 cc'", "app.wasm");
    assert!(fs::read_to_string(folder.path().join("main.d")).unwrap().contains("main.c"));
}

#[test]
fn it_serves_as_the_compiler_of_cmake() {
    let lists = "cmake_minimum_required(VERSION 3.20)\nproject(app C CXX)\n\
                 add_library(root root.cpp)\nadd_executable(app.wasm main.c)\n\
                 target_compile_definitions(app.wasm PRIVATE SQUARE=144)\n\
                 target_link_libraries(app.wasm root m)\n";
    let root = "#include <string>\nextern \"C\" double root(double) { return std::stod(\"12\"); }";
    let script = "CC='wasm653 cc' CXX='wasm653 c++' \
                  cmake -B build -DCMAKE_SYSTEM_NAME=Generic\ncmake --build build";
    assert_builds(
        project(&[("CMakeLists.txt", lists), ("root.cpp", root)]).path(),
        script,
        "build/app.wasm",
    );
}

#[test]
fn every_form_of_main_runs() {
    for main in [
        "void main(void)",
        "int main()",
        "void main(int count, char **words)",
        "int main(int count, char **words)",
        "int main(int count, char **words, char **variables)",
    ] {
        let image = build("cc -w", &format!("#include <stdio.h>\n{main} {{ puts(\"begun\"); }}"));
        assert_eq!(printed(&image, "")[0], "begun", "{main}");
    }
}

#[test]
fn a_mistake_gets_the_message_and_the_status_of_clang() {
    for (source, message) in [("int x = ;", "app.c:1:9"), ("int f(); int main() { f(); }", ": f")] {
        let folder = project(&[("app.c", source)]);
        let ran = run(compiler("cc").args(["app.c", "-o", "app.wasm"]).current_dir(&folder));
        assert!(ran.status == Some(1) && ran.stderr.contains(message), "{ran:#?}");
        assert!(!folder.path().join("app.wasm").exists());
    }
}

#[test]
fn without_zig_it_says_how_to_get_it() {
    let ran = run(compiler("cc").arg("app.c").env("PATH", tempdir().unwrap().path()));
    assert!(ran.status == Some(2) && ran.stderr.contains("pip install ziglang"), "{ran:#?}");
}

#[test]
fn it_says_when_it_builds_the_library_and_only_then() {
    let folder = project(&[]);
    let compile = || {
        let mut compiler = compiler("cc");
        compiler.args(["-c", "root.c"]).env("WASM653_CACHE", folder.path().join("cache"));
        run(compiler.current_dir(&folder)).stderr
    };
    assert!(compile().starts_with("Building the C library for the first time"));
    assert_eq!(compile(), "");
}
