//! Writes WAT guests, with imports that follow from the interface.

use std::collections::HashSet;

use wasm653_apex_wit::{self as wit, Field, Function, Outcome, Shape};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Abi {
    Canonical,
    C64,
    C32,
}

/// What a parameter of an import is for.
#[derive(Clone, Copy)]
pub enum Role {
    /// An input that is passed by value.
    Value(&'static Field),
    /// The address of a name, a message or a record.
    Address(&'static Field),
    Length(&'static Field),
    /// The address of an output.
    Output,
}

impl Abi {
    /// A function's parameters, each with its wasm type.
    pub fn parameters(self, function: &'static Function) -> Vec<(Role, &'static str)> {
        let mut parameters = Vec::from_iter(function.inputs.iter().flat_map(|it| self.input(it)));
        let messages = function.outputs.iter().filter(|it| matches!(it.shape, Shape::Message));
        let outputs = match (self, function.outcome) {
            (_, Outcome::Never) => 0,
            (Self::Canonical, _) => usize::from(self.result(function).is_empty()),
            _ => function.outputs.len() + messages.count() + 1 + usize::from(function.has_errno),
        };
        parameters.extend(vec![(Role::Output, "i32"); outputs]);
        parameters
    }

    fn input(self, field: &'static Field) -> Vec<(Role, &'static str)> {
        match (&field.ty.shape, self) {
            (Shape::Record(fields), Self::Canonical) => {
                fields.iter().flat_map(|it| self.input(it)).collect()
            }
            (Shape::Message, _) | (Shape::Name | Shape::Text(_), Self::Canonical) => {
                vec![(Role::Address(field), "i32"), (Role::Length(field), "i32")]
            }
            (Shape::Record(_) | Shape::Name | Shape::Text(_), _) => {
                vec![(Role::Address(field), "i32")]
            }
            (shape, _) => vec![(Role::Value(field), self.number(shape))],
        }
    }

    fn number(self, shape: &Shape) -> &'static str {
        match (shape, self) {
            (Shape::S64, _) | (Shape::Id, Self::Canonical | Self::C64) => "i64",
            _ => "i32",
        }
    }

    fn result(self, function: &Function) -> &'static str {
        match (self, function.outcome, function.outputs.first().map(|it| &it.shape)) {
            (_, _, Some(Shape::Record(_))) => "",
            (Self::Canonical, Outcome::Infallible, Some(shape)) => self.number(shape),
            _ => "",
        }
    }

    /// Each function of the ABI, with its import.
    pub fn functions(self) -> impl Iterator<Item = (&'static Function, Import)> {
        let interfaces = wit::interfaces()
            .iter()
            .filter(move |it| (self == Self::Canonical && !it.is_for_components()) || it.is_apex());
        interfaces.flat_map(move |interface| {
            interface.functions.iter().map(move |function| {
                let (module, name) = match self {
                    Self::Canonical => (interface.import_name(), function.name.clone()),
                    Self::C64 => {
                        ("arinc653:p1@0.1.0".to_owned(), wit::standard_name(&function.name))
                    }
                    Self::C32 => ("arinc653".to_owned(), wit::standard_name(&function.name)),
                };
                let parameters = self.parameters(function).into_iter().map(|it| it.1).collect();
                (function, Import { module, name, parameters, result: self.result(function) })
            })
        })
    }
}

pub struct Import {
    pub module: String,
    pub name: String,
    pub parameters: Vec<&'static str>,
    pub result: &'static str,
}

impl Import {
    pub fn declare(&self, label: &str) -> String {
        let (Self { module, name, result, .. }, parameters) = (self, self.parameters.join(" "));
        format!(
            "(import {module:?} {name:?} (func ${label} (param {parameters}) (result {result})))\n"
        )
    }
}

/// WASI preview 1, with a letter for each parameter: `f` a descriptor, `l` a length, `n` another
/// number or an enumeration, `w` a 64-bit number, and `p` or `P` an address. The call gets as far
/// as using a `P`, even with no files.
const WASI: &str = "
    args_get:PP args_sizes_get:PP environ_get:PP environ_sizes_get:PP clock_res_get:nP
    clock_time_get:nwP fd_advise:fwwn fd_allocate:fww fd_close:f fd_datasync:f fd_fdstat_get:fP
    fd_fdstat_set_flags:fn fd_fdstat_set_rights:fww fd_filestat_get:fP fd_filestat_set_size:fw
    fd_filestat_set_times:fwwn fd_pread:fplwp fd_prestat_get:fp fd_prestat_dir_name:fpl
    fd_pwrite:fplwp fd_read:fplP fd_readdir:fplwp fd_renumber:ff fd_seek:fwnp fd_sync:f fd_tell:fp
    fd_write:fPlP path_create_directory:fpl path_filestat_get:fnplp path_filestat_set_times:fnplwwn
    path_link:fnplfpl path_open:fnplnwwnp path_readlink:fplplp path_remove_directory:fpl
    path_rename:fplfpl path_symlink:plfpl path_unlink_file:fpl poll_oneoff:PPlP proc_exit:n
    proc_raise:n sched_yield: random_get:Pl sock_accept:fnp sock_recv:fplnpp sock_send:fplnp
    sock_shutdown:fn";

/// Each WASI call's letters and import.
pub fn wasi() -> impl Iterator<Item = (&'static str, Import)> {
    WASI.split_whitespace().map(|entry| {
        let (name, letters) = entry.split_once(':').unwrap();
        let parameters = letters.chars().map(|it| if it == 'w' { "i64" } else { "i32" }).collect();
        let result = if name == "proc_exit" { "" } else { "i32" };
        (
            letters,
            Import {
                module: "wasi_snapshot_preview1".to_owned(),
                name: name.to_owned(),
                parameters,
                result,
            },
        )
    })
}

/// What every guest has. It keeps to the first 256 bytes, and return codes go to address 0.
const PRELUDE: &str = r#"
    (export "_start" (func $main))
    (func $normal (call $SET_PARTITION_MODE #3 #0))
    (func $now (result i64) (call $GET_TIME #16 #0) (i64.load #16))
    (func $spin (loop (br 0)))
    (func $say (param $number i64) (local $place i32)
      (loop
        (local.set $number (i64.rotl (local.get $number) #4L))
        (i64.store8 offset=32 (local.get $place) (i64.add (i64.and (local.get $number) #15L) #97L))
        (br_if 0 (i32.lt_u (local.tee $place (i32.add (local.get $place) #1)) #16)))
      (call $REPORT_APPLICATION_MESSAGE #32 #16 #0))
    (func $say32 (param i32) (call $say (i64.extend_i32_u (local.get 0))))
    (func $new_name (result i32)
      (i32.store #24 (i32.add (i32.load #24) #1))
      (i32.store8 #96 (i32.add (i32.rem_u (i32.load #24) #26) #97))
      (i32.store8 #97 (i32.add (i32.rem_u (i32.div_u (i32.load #24) #26) #26) #97))
      #96)
    (func $spawn (param i32 i32) (call $spawn_periodic (local.get 0) (local.get 1) #-1L))
    (func $spawn_periodic (param $entry i32) (param $priority i32) (param $period i64)
      (i64.store #64 (local.get $period))
      (i64.store #72 #-1L)
      (i32.store #80 (local.get $entry))
      (i32.store #88 (local.get $priority))
      (drop (call $new_name))
      (call $CREATE_PROCESS #64 #8 #0)
      (if (i32.eqz (i32.load #0)) (then (call $START (i32.load #8) #0))))"#;

/// A module round `body`, which defines `$main`. It imports the WASI calls and the services that it
/// names, such as `$fd_write` and `$TIMED_WAIT`, the services in the C ABI with 32-bit ids.
/// `#5` is short for `(i32.const 5)`, and `#5L` for `(i64.const 5)`.
pub fn wat(body: &str) -> String {
    let memory = if body.contains("(memory ") { "" } else { r#"(memory (export "memory") 1)"# };
    let text = format!("{body}\n{memory}{PRELUDE}");
    let labels = labels(&text);
    let imports = Abi::C32.functions().map(|it| it.1).chain(wasi().map(|it| it.1));
    let imports: String =
        imports.filter(|it| labels.contains(&*it.name)).map(|it| it.declare(&it.name)).collect();
    format!("(module\n{imports}{})", expand(&text))
}

fn ends_word(letter: char) -> bool {
    letter.is_whitespace() || letter == '(' || letter == ')'
}

/// The words that begin with `$`, without it.
pub fn labels(text: &str) -> HashSet<&str> {
    text.split(ends_word).filter_map(|it| it.strip_prefix('$')).collect()
}

/// Writes out each `#5` and `#5L`.
pub fn expand(text: &str) -> String {
    let expand = |piece: &str| {
        let (word, end) = piece.split_at(piece.trim_end_matches(ends_word).len());
        match word.strip_prefix('#').map(|it| (it, it.strip_suffix('L'))) {
            Some((_, Some(number))) => format!("(i64.const {number}){end}"),
            Some((number, None)) => format!("(i32.const {number}){end}"),
            None => piece.to_owned(),
        }
    };
    text.split_inclusive(ends_word).map(expand).collect()
}
