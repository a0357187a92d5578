//! Components are held to the same promise.

use wasm653_apex_wit::{self as wit, Function, Outcome, Shape, Type};

use super::guest::{Abi, expand, labels};
use super::*;

/// A type's name in a component. Any definitions that it needs are added to `text`.
fn spell(ty: &Type, text: &mut String) -> String {
    let definition = match &ty.shape {
        Shape::S32 => return "s32".into(),
        Shape::U32 => return "u32".into(),
        Shape::S64 | Shape::Id => return "s64".into(),
        Shape::Name | Shape::Text(_) => return "string".into(),
        Shape::Message => return "(list u8)".into(),
        Shape::Enum(cases) => format!("(enum \"{}\")", cases.join("\" \"")),
        Shape::Record(fields) => {
            let field = |it: &wit::Field| format!("(field {:?} {})", it.name, spell(&it.ty, text));
            format!("(record {})", fields.iter().map(field).collect::<String>())
        }
    };
    let n = text.len();
    *text += &format!("(type $d{n} {definition}) (export \"t{n}\" (type $t{n} (eq $d{n})))");
    format!("$t{n}")
}

/// Adds a function to the text of an instance type.
fn declare(function: &Function, text: &mut String) {
    let mut types = wit::interfaces().iter().flat_map(|it| &it.types);
    let code = spell(types.find(|it| it.name == "return-code").unwrap(), text);
    let input = |it: &wit::Field| format!("(param {:?} {})", it.name, spell(&it.ty, text));
    let inputs: String = function.inputs.iter().map(input).collect();
    let outputs = Vec::from_iter(function.outputs.iter().map(|it| spell(it, text))).join(" ");
    let result = match function.outcome {
        Outcome::Never => String::new(),
        Outcome::Infallible => format!("(result {outputs})"),
        Outcome::OnSuccess => format!("(result (result {outputs} (error {code})))"),
        Outcome::Always => format!("(result (tuple {outputs} {code}))"),
    };
    *text += &format!("(export {:?} (func {inputs} {result}))", function.name);
}

/// A component whose main and processes run this code. It imports the services that it names, such
/// as `$timed-wait`. Results go to address 0, and lists to 2MiB, where its memory ends.
fn component(main: &str, process: &str) -> String {
    let code = format!(
        r#"(func (export "main") {main}) (func (export "process") (param i32) {process})
           (data #64 "abcdefgh")
           (func $spin (loop (br 0)))
           (func $normal (call $set-partition-mode #3 #0))
           (func $spawn (param $entry i32)
             (call $create-process #-1L #-1L (local.get $entry) #0 #1 #0 (i32.add (local.get $entry) #64) #1 #0)
             (call $start (i64.load #8) #0))"#
    );
    let (labels, [mut outer, mut inner, mut links]) = (labels(&code), [""; 3].map(String::from));
    for interface in wit::interfaces() {
        let (mut functions, name) = (String::new(), &interface.name);
        let used = || interface.functions.iter().filter(|it| labels.contains(&*it.name));
        used().for_each(|function| declare(function, &mut functions));
        outer += &format!("(import {:?} (instance ${name} {functions}))", interface.import_name());
        for function in used().map(|it| &it.name) {
            let (_, import) = Abi::Canonical.functions().find(|it| it.0.name == *function).unwrap();
            inner += &guest::Import { module: "apex".into(), ..import }.declare(function);
            outer += &format!(
                r#"(core func ${function} (canon lower (func ${name} {function:?})
                     (memory $memory) (realloc $realloc)))"#
            );
            links += &format!("(export {function:?} (func ${function}))");
        }
    }
    expand(&format!(
        r#"(component
             (core module $heap
               (memory (export "memory") 32)
               (func (export "realloc") (param i32 i32 i32 i32) (result i32) #0x200000))
             (core instance $heap (instantiate $heap))
             (alias core export $heap "memory" (core memory $memory))
             (alias core export $heap "realloc" (core func $realloc))
             {outer}
             (core module $code (import "heap" "memory" (memory 32)) {inner} {code})
             (core instance $code
               (instantiate $code (with "heap" (instance $heap)) (with "apex" (instance {links}))))
             (func (export "initialize") (canon lift (core func $code "main")))
             (func (export "run-process") (param "entry-point" u32)
               (canon lift (core func $code "process"))))"#
    ))
}

fn in_main(code: &str) -> String {
    component(code, "")
}

fn in_process(code: &str) -> String {
    component("(call $spawn #0) (call $normal)", code)
}

contained! {
    a_loop_in_main: in_main("(call $spin)") => [];
    a_loop_in_a_process: in_process("(call $spin)") => [];
    a_loop_in_a_start_function: in_main("").replace("(func $spin", "(start $spin) (func $spin") => [];
    a_loop_in_the_allocator: in_process("(call $get-process-status (i64.const 1) #0)")
        .replace("(i32.const 0x200000)", "(loop (br 0)) unreachable") => [];
    a_flood_of_service_calls: in_process("(loop (call $timed-wait #0L #0) (drop (call $get-time)) (br 0))") => [];
    a_flood_of_long_messages: in_main("(loop (call $send-buffer #1L #0 #2000000 #0L #0) (br 0))") => ["INVALID_PARAM"];
    a_loop_of_restarts: in_main("(call $set-partition-mode #1 #0)") => [];
    fills_of_the_whole_memory: in_process("(drop (memory.grow #128)) (loop (memory.fill #0 #7 #0xa00000) (br 0))") => [];
    endless_recursion: in_process("(call $deeper)) (func $deeper (call $deeper)") => ["STACK_OVERFLOW"];
    a_load_out_of_bounds: in_process("(drop (i32.load #0x200000))") => ["MEMORY_VIOLATION"];
    a_message_out_of_bounds: in_main("(call $send-buffer #1L #0x1fffff #2 #0L #0)") => ["MEMORY_VIOLATION"];
    a_name_out_of_bounds: in_main("(call $get-buffer-id #0x1fffff #2 #0)") => ["MEMORY_VIOLATION"];
    a_result_out_of_bounds: in_main("(call $get-partition-status #0x1ffff8)") => ["MEMORY_VIOLATION"];
    an_allocator_that_gives_a_bad_address: in_process("(call $get-process-status #1L #0)") => ["MEMORY_VIOLATION"];
    an_unknown_enumeration: in_main("(call $set-partition-mode #9 #0)") => ["ILLEGAL_REQUEST"];
}

#[test]
fn one_budget_covers_the_memories_of_all_instances() {
    // Main's memory is freed on entry to NORMAL. Each process has 2MiB, so the third does not fit.
    let guest = component(
        "(call $spawn #0) (call $spawn #1) (call $spawn #2) (call $normal)",
        "(call $report-application-message #64 #1 #0) (call $suspend-self #-1L #0)",
    );
    let events = contain(&guest, "memory = '5MiB'", FRAMES);
    assert_eq!((printed(&events).len(), codes(&events)), (2, vec!["MEMORY_VIOLATION"]));
}

#[test]
fn a_message_of_the_largest_size_comes_back_whole() {
    let guest = in_main(
        "(drop (memory.grow #16))
         (i32.store8 #0x1fffff #122)
         (call $create-buffer #64 #1 #0x100000 #1 #0 #0)
         (call $send-buffer #1L #0x100000 #0x100000 #0L #0)
         (call $receive-buffer #1L #0L #0)
         (call $report-application-message (i32.add (i32.load #0) (i32.sub (i32.load #4) #1)) #1 #0)",
    );
    let events = contain(&guest, "limits.message_size = '1MiB'", FRAMES);
    assert_eq!((printed(&events), codes(&events)), (vec!["z"], vec![]));
}
