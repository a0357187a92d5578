//! Seeded properties of the loader, over modules that wasm-smith generates.

use arbitrary::Unstructured;
use wasm653::{Config, Event};
use wasmparser::types::Types;
use wasmparser::{ValType, Validator};

use super::{TICK, alone, builder, errors, image, partition};

/// Leaves out what no partition may use, and references, which cannot be compared.
fn settings() -> wasm_smith::Config {
    wasm_smith::Config {
        gc_enabled: false,
        exceptions_enabled: false,
        memory64_enabled: false,
        wide_arithmetic_enabled: false,
        custom_page_sizes_enabled: false,
        reference_types_enabled: false,
        max_exports: 0,
        min_funcs: 4,
        min_types: 2,
        max_funcs: 12,
        max_instructions: 400,
        max_memory32_bytes: 4 << 16,
        max_table_elements: 100,
        ..wasm_smith::Config::default()
    }
}

fn generate(seed: u64, settings: wasm_smith::Config) -> wasm_smith::Module {
    let mut bytes = vec![0; 6000];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    wasm_smith::Module::new(settings, &mut Unstructured::new(&bytes)).unwrap()
}

/// Folds the value on the stack into `$hash`.
fn fold(ty: ValType) -> String {
    let bits = match ty {
        ValType::I32 => "i64.extend_i32_u",
        ValType::I64 => "",
        ValType::F32 => "i32.reinterpret_f32 i64.extend_i32_u",
        ValType::F64 => "i64.reinterpret_f64",
        ValType::V128 => "i64x2.extract_lane 1",
        ValType::Ref(_) => "ref.is_null i64.extend_i32_u",
    };
    format!(" {bits} local.get $hash i64.const 1099511628211 i64.mul i64.add local.set $hash\n")
}

fn constant(ty: ValType, number: u32) -> String {
    match ty {
        ValType::V128 => format!("v128.const i64x2 {number} 7 "),
        ValType::Ref(ty) => {
            format!("ref.null {} ", if ty.is_extern_ref() { "extern" } else { "func" })
        }
        ty => format!("{ty}.const {} ", number * 8),
    }
}

/// Makes each function return where it would run `unreachable`, as most do to end an endless loop.
fn return_early(text: &str, types: &Types) -> String {
    let (types, mut function) = (types.as_ref(), 0);
    let edit = |line: &str| {
        if let Some(rest) = line.strip_prefix("  (func (;") {
            function = rest.split_once(';').unwrap().0.parse().unwrap();
        } else if line.trim() == "unreachable" {
            let results = types[types.core_function_at(function)].unwrap_func().results();
            return results.iter().map(|&ty| constant(ty, 1)).collect::<String>() + "return\n";
        }
        format!("{line}\n")
    };
    text.lines().map(edit).collect()
}

/// Instructions that call every function, and then hash their results, the globals and the memory.
fn exercise(types: &Types) -> String {
    let (types, mut text) = (types.as_ref(), String::new());
    for function in 0..types.function_count() {
        let ty = types[types.core_function_at(function)].unwrap_func();
        text.extend(ty.params().iter().zip(function..).map(|(&ty, number)| constant(ty, number)));
        text += &format!("call {function}\n");
        text.extend(ty.results().iter().rev().map(|&ty| fold(ty)));
    }
    text.extend(
        (0..types.global_count())
            .map(|it| format!("global.get {it} {}", fold(types.global_at(it).content_type))),
    );
    if types.memory_count() > 0 {
        text += &format!(
            "block loop local.get $at memory.size i32.const 16 i32.shl i32.ge_u br_if 1 local.get $at i64.load {}
             local.get $at i32.const 8 i32.add local.set $at br 0 end end",
            fold(ValType::I64)
        );
    }
    text
}

/// The module, with an export that [exercises](exercise) it and then runs `ending`.
fn with_main(module: &wasm_smith::Module, head: &str, ending: &str) -> Vec<u8> {
    let wasm = module.to_bytes();
    let (text, types) =
        (wasmprinter::print_bytes(&wasm).unwrap(), Validator::new().validate_all(&wasm).unwrap());
    let text = return_early(&text, &types);
    let text = text.trim_end().strip_suffix(')').unwrap();
    wat::parse_str(format!(
        "{text} (func {head} (local $hash i64) (local $at i32) {} {ending}))",
        exercise(&types)
    ))
    .unwrap()
}

#[test]
fn a_module_computes_the_same_before_and_after_the_rewrite() {
    let mut plain = wasmtime::Config::new();
    let engine = wasmtime::Engine::new(
        plain.cranelift_nan_canonicalization(true).relaxed_simd_deterministic(true),
    )
    .unwrap();
    let (mut results, mut traps) = (0, 0);
    for seed in 0..80 {
        let settings = wasm_smith::Config {
            max_imports: 0,
            min_memories: 1,
            memory_max_size_required: true,
            threads_enabled: false,
            disallow_traps: seed % 4 != 0,
            ..settings()
        };
        let mut module = generate(seed, settings);
        module.ensure_termination(5000).unwrap();

        let before = with_main(&module, r#"(export "hash") (result i64)"#, "local.get $hash");
        let mut store = wasmtime::Store::new(&engine, ());
        let expected = wasmtime::Instance::new(
            &mut store,
            &wasmtime::Module::new(&engine, before).unwrap(),
            &[],
        )
        .and_then(|instance| {
            instance.get_typed_func::<(), i64>(&mut store, "hash")?.call(&mut store, ())
        })
        .map_err(|error| *error.downcast_ref::<wasmtime::Trap>().unwrap());

        let check = format!(
            "local.get $hash i64.const {} i64.ne if unreachable end",
            expected.unwrap_or(0)
        );
        let config = alone(with_main(&module, r#"(export "_start")"#, &check));
        let mut module = builder(&config).cache(None).build().unwrap();
        module.run_frames(500).unwrap();
        let events = module.take_events();
        match (expected, &errors(&events)[..]) {
            (Ok(_), []) if module.summary().partitions[0].processes[0].worst_response.is_some() => {
                results += 1
            }
            (Err(wasmtime::Trap::StackOverflow), _) => {}
            (Err(trap), [(_, cause)]) if trap.to_string().ends_with(cause) => traps += 1,
            (expected, found) => {
                panic!("seed {seed}: plain wasmtime gives {expected:?}, and wasm653 {found:?}")
            }
        }
    }
    assert!(results >= 20 && traps >= 5, "only {results} results and {traps} traps were compared");
}

#[test]
fn a_generated_guest_is_refused_or_run_and_never_disturbs_its_neighbour() {
    let neighbour = image("", "", 2_000_000, &["(loop (br 0))", TICK]);
    let beside = |guest: &[u8]| -> anyhow::Result<Vec<Event>> {
        let toml = partition("guest")
            + "[partition.health]\nmemory_violation = 'cold_start'\n"
            + &partition("neighbour");
        let config = Config::from_toml(&toml, |name| {
            Ok(if name == "guest" { guest } else { neighbour.as_bytes() }.to_vec())
        })?;
        let mut module = builder(&config).cache(None).build()?;
        module.run_frames(6).unwrap();
        Ok(module
            .take_events()
            .into_iter()
            .filter(|it| it.partition.as_deref() == Some("neighbour"))
            .collect())
    };
    let expected = beside(br#"(module (func (export "_start")))"#).unwrap();
    assert_eq!(super::printed(&expected), ["a"; 5]);

    let services =
        wasm653_apex_wit::services().filter(|it| it.outputs.is_empty()).filter_map(|service| {
            use wasm653_apex_wit::Shape;
            let parameters = service.inputs.iter().map(|input| match input.ty.shape {
                Shape::S64 => " i64",
                Shape::Message => " i32 i32",
                _ => " i32",
            });
            let (name, parameters) =
                (wasm653_apex_wit::standard_name(&service.name), parameters.collect::<String>());
            let codes = if service.has_errno { "i32 i32" } else { "i32" };
            (name != "STOP_SELF").then(|| {
                format!(r#"(import "arinc653" "{name}" (func (param{parameters} {codes})))"#)
            })
        });
    let imports = wat::parse_str(format!("(module {})", services.collect::<String>())).unwrap();
    let (mut ran, mut refused) = (0, 0);
    for seed in 0..80 {
        let settings = match seed % 4 {
            0 => wasm_smith::Config {
                reference_types_enabled: true,
                max_memories: 2,
                max_table_elements: 1 << 20,
                ..settings()
            },
            _ => wasm_smith::Config {
                available_imports: Some(imports.clone()),
                max_funcs: 40,
                min_memories: 1,
                ..settings()
            },
        };
        match beside(&with_main(&generate(seed, settings), r#"(export "_start")"#, "")) {
            Ok(events) => {
                assert_eq!(events, expected, "seed {seed}");
                ran += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(ran >= 50 && refused >= 5, "{ran} ran and {refused} were refused");
}

#[test]
fn a_module_with_exceptions_and_collected_objects_is_still_valid_after_the_rewrite() {
    let mut ran = 0;
    for seed in 0..60 {
        let settings = wasm_smith::Config {
            gc_enabled: true,
            exceptions_enabled: true,
            reference_types_enabled: true,
            max_imports: 0,
            ..settings()
        };
        let text = wasmprinter::print_bytes(generate(seed, settings).to_bytes()).unwrap();
        let text = text.trim_end().strip_suffix(')').unwrap();
        // The name puts a lock round the first function.
        let text = text.replacen("(func (;0;)", "(func $malloc", 1);
        let config = alone(format!(r#"{text} (func (export "_start")))"#));
        match builder(&config).cache(None).build() {
            Ok(mut module) => ran += usize::from(module.run_frames(2).is_ok()),
            Err(error) => assert!(!error.to_string().contains("rewrite"), "seed {seed}: {error}"),
        }
    }
    assert!(ran >= 50, "only {ran} ran");
}
