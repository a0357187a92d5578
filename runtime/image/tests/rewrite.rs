//! The rewrite, as far as it can be judged without running anything. The runtime's tests run it.

use wasm653_internal_image::gate::Route;
use wasm653_internal_image::rewrite::{self, Options};
use wasm653_internal_image::{Binary, Conventions, ImageError, Survey};
use wasmparser::{Operator, Parser, Payload, Validator};

fn try_rewrite(file: &[u8], options: Options) -> Result<Vec<u8>, ImageError> {
    let Binary::Module(wasm) = Binary::read(file)? else { panic!("it is a component") };
    let survey = Survey::new(&wasm, 0)?;
    let routes = vec![Route::Direct; survey.function_imports().count()];
    Ok(rewrite::partition(&survey, &Conventions::of(&survey)?, &routes, options, &mut [])?.0)
}

/// For each of the module's own functions, how many of its rewritten instructions are `wanted`.
fn count(functions: &[&str], options: Options, wanted: fn(&Operator<'_>) -> bool) -> Vec<usize> {
    let bodies: String =
        functions.iter().map(|body| format!("(func (local i32) {body})")).collect();
    let text =
        format!(r#"(module (memory 1) (table 1 funcref) {bodies} (func (export "_start")))"#);
    let wasm = try_rewrite(text.as_bytes(), options).unwrap();
    Validator::new().validate_all(&wasm).unwrap();
    let counts = Parser::new(0).parse_all(&wasm).filter_map(|payload| {
        let Payload::CodeSectionEntry(body) = payload.unwrap() else { return None };
        let operators = body.get_operators_reader().unwrap().into_iter();
        Some(operators.map(Result::unwrap).filter(wanted).count())
    });
    counts.take(functions.len()).collect()
}

fn checks(functions: &[&str]) -> Vec<usize> {
    count(functions, Options::default(), |it| matches!(it, Operator::Loop { .. }))
}

#[test]
fn short_functions_that_call_each_other_in_any_order_get_no_check() {
    assert_eq!(checks(&["(call 2)", "", "(call 1) (call 3)", ""]), [0; 4]);
}

#[test]
fn every_link_of_a_chain_that_may_be_long_has_a_check_before_it_returns() {
    assert_eq!(checks(&["(call 1)", "(call 2)", "(call 0)", ""]), [1, 1, 1, 0]);
    assert_eq!(checks(&["(call_indirect (i32.const 0))", "(call 0)"]), [1, 1]);
    // The loop is a check already, and ends the chain.
    assert_eq!(checks(&["(call 0) (loop)", "(call 0)"]), [1, 0]);
}

#[test]
fn straight_code_gets_a_check_for_every_500_instructions() {
    assert_eq!(checks(&[&"(drop (i32.const 0))".repeat(490)]), [1]);
}

#[test]
fn only_a_loop_that_changes_nothing_it_reads_calls_the_gate() {
    let options = Options { skips_idle_loops: true };
    for (body, is_idle) in [
        ("(loop (br 0))", true),
        ("(loop (br_if 0 (i32.load (local.get 0))))", true),
        ("(loop (br_if 0 (local.tee 0 (i32.load (i32.const 8)))))", true),
        ("(loop (br_if 0 (local.tee 0 (i32.load (local.get 0)))))", false),
        ("(loop (i32.store (i32.const 8) (i32.const 1)) (br 0))", false),
        ("(block (loop (br 1)))", false),
    ] {
        let is_call = |it: &Operator<'_>| matches!(it, Operator::Call { .. });
        assert_eq!(count(&[body], options, is_call), [usize::from(is_idle)], "{body}");
        assert_eq!(count(&[body], Options::default(), is_call), [0], "{body}");
    }
}

#[test]
fn what_cannot_be_a_partition_is_refused_with_its_cause() {
    for (file, problem) in [
        (&b""[..], "is empty"),
        (b"\x7fELF", "native ELF"),
        (b"(module)", "neither `_start` nor `main`"),
        (b"(module (memory 1) (memory 1))", "has 2 memories"),
        (b"(module (memory i64 1))", "memory64"),
    ] {
        let error = try_rewrite(file, Options::default()).unwrap_err();
        assert!(error.problem.contains(problem), "{error:?}");
    }
}
