//! A bad value in each argument of each service and WASI call affects only the caller.
//!
//! One guest makes one call in each frame, from a table, and restarts after it.

use wasm653_apex_wit::{Field, Function, Shape};

use super::guest::{self, Abi, Import, Role};
use super::*;

/// The guest has two pages, and the second holds the table of calls.
const MEMORY_END: i64 = 2 << 16;
const OUTSIDE: [i64; 3] = [MEMORY_END, 0x8000_0000, 0xffff_ffff];
/// Only the first byte at this address is in the memory, and it is not a NUL.
const LAST_BYTE: i64 = MEMORY_END - 1;
const EXTREMES: [i64; 3] = [-1, i32::MIN as i64, i32::MAX as i64];

/// Where the guest has the names `it` and `new`, process attributes, the same with an unknown
/// DEADLINE, a WASI buffer list, and room for outputs.
const IT: i64 = 256;
const NEW: i64 = 272;
const ATTRIBUTES: i64 = 320;
const BAD_ATTRIBUTES: i64 = 384;
const BUFFERS: i64 = 512;
const OUTPUT: i64 = 1024;

const VIOLATION: &str = "MEMORY_VIOLATION";
const ILLEGAL: &str = "ILLEGAL_REQUEST";

const SETTINGS: &str = "
may_set_schedule = true
env = { KEY = 'value' }
health = { memory_violation = { level = 'partition', action = 'cold_start' }, application_error = 'cold_start', illegal_request = 'cold_start' }
[[schedule]]
name = 'it'
[[channel]]
name = 'samples'
kind = 'sampling'
max_message_size = 4
source = 'suspect.it'
destinations = ['suspect.in']
[[channel]]
name = 'queue'
kind = 'queuing'
max_message_size = 4
max_messages = 4
source = 'suspect.it'
destinations = ['suspect.in']
[[channel]]
name = 'new samples'
kind = 'sampling'
max_message_size = 4
source = 'suspect.new'
destinations = []
[[channel]]
name = 'new queue'
kind = 'queuing'
max_message_size = 4
max_messages = 4
source = 'suspect.new'
destinations = []";

/// Main creates one object of each kind with a message in it, and so a valid call succeeds. Port 1
/// is a source and port 2 its destination. A row of the table is the function, the caller (main,
/// a process or the error handler) and nine arguments.
const GUEST: &str = r#"
    (memory (export "memory") 2)
    (data #256 "it") (data #264 "in") (data #272 "new") (data #131071 "x")
    (data #320 "\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\00\00\00\00\00\00\00\00\04\00\00\00\00\00\00\00new")
    (data #512 "\00\08\00\00\04\00\00\00")
    (elem #0 $call $raise)
    (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) #4096)
    (func $row (result i32) (i32.load #128))
    (func $call (call_indirect (i32.load (call $row))) (call $SET_PARTITION_MODE #1 #0))
    (func $raise (call $RAISE_APPLICATION_ERROR #1 #256 #2 #0))
    (func $main (local $caller i32)
      (i32.store #128 (i32.add #65536 (i32.mul #88
        (i32.rem_u (i32.wrap_i64 (i64.div_u (call $now) #2000000L)) (global.get $rows)))))
      (local.set $caller (i32.load offset=8 (call $row)))
      (memory.copy #384 #320 #64) (i32.store #412 #2)
      (call $CREATE_SAMPLING_PORT #256 #4 #0 #1000L #8 #0)
      (call $CREATE_SAMPLING_PORT #264 #4 #1 #1000L #8 #0)
      (call $WRITE_SAMPLING_MESSAGE #1 #256 #4 #0)
      (call $CREATE_QUEUING_PORT #256 #4 #4 #0 #0 #8 #0)
      (call $CREATE_QUEUING_PORT #264 #4 #4 #1 #0 #8 #0)
      (call $SEND_QUEUING_MESSAGE #1 #256 #4 #0L #0)
      (call $CREATE_BUFFER #256 #4 #4 #0 #8 #0) (call $SEND_BUFFER #1 #256 #4 #0L #0)
      (call $CREATE_BLACKBOARD #256 #4 #8 #0) (call $DISPLAY_BLACKBOARD #1 #256 #4 #0)
      (call $CREATE_SEMAPHORE #256 #1 #2 #0 #8 #0)
      (call $CREATE_EVENT #256 #8 #0)
      (call $CREATE_MUTEX #256 #9 #0 #8 #0)
      (call $CREATE_ERROR_HANDLER #0 #0 #0)
      (memory.copy #448 #320 #32) (memory.copy #480 #256 #4) (call $CREATE_PROCESS #448 #8 #0)
      (call $prepare)
      (if (i32.eqz (local.get $caller)) (then (call $call)))
      (call $spawn (i32.sub (local.get $caller) #1) #1)
      (call $normal))"#;

struct Case {
    import: usize,
    caller: i64,
    arguments: Vec<i64>,
    /// The last error or return code of the frame is one of these. `""` stands for none.
    expected: Vec<&'static str>,
}

/// A volume and a logbook, and what main does with them: it opens a file and a directory as the ids
/// 1 and 2, and another file as the descriptor 6. The name `/d/f` is at [`FILE`].
const STORES: [&str; 2] = [
    "[[partition.logbook]]\nname = 'it'\nmax_message_size = 4\nmax_logged_messages = 4\n\
     max_in_progress_messages = 4\n[[volume]]\nname = 'd'\nsize = '1MiB'\nsync_time = '1us'\n\
     access.suspect = 'read_write'",
    r#"(data #600 "/d/f") (data #608 "/d")
       (func $prepare
         (call $CREATE_LOGBOOK #256 #4 #4 #4 #8 #0) (call $WRITE_LOGBOOK #1 #256 #4 #0)
         (call $REMOVE_FILE #600 #0 #4) (call $OPEN_NEW_FILE #600 #8 #0 #4)
         (call $RESIZE_FILE #1 #9L #0 #4) (call $OPEN_DIRECTORY #608 #8 #0 #4)
         (drop (call $path_open #3 #0 #256 #2 #9 #66L #0L #0 #8))
         (drop (call $fd_filestat_set_size #6 #9L)))"#,
];
const FILE: i64 = 600;

fn play(imports: &[Import], cases: &[Case]) {
    play_with(["", "(func $prepare)"], imports, cases);
}

fn play_with([settings, prepare]: [&str; 2], imports: &[Import], cases: &[Case]) {
    let mut text: String = imports
        .iter()
        .enumerate()
        .map(|(index, it)| it.declare(&format!("import{index}")))
        .collect();
    for (index, import) in imports.iter().enumerate() {
        let load = |(place, ty)| format!("({ty}.load offset={} (call $row))", 16 + 8 * place);
        let arguments: String = import.parameters.iter().enumerate().map(load).collect();
        text += &format!(
            "(func $thunk{index} (call $import{index} {arguments}) return) (elem #{} $thunk{index})\n",
            index + 2
        );
    }
    let rows = cases.iter().flat_map(|it| {
        [it.import as i64 + 2, it.caller]
            .into_iter()
            .chain(it.arguments.iter().copied())
            .chain([0; 9])
            .take(11)
    });
    let table: String =
        rows.flat_map(i64::to_le_bytes).map(|byte| format!("\\{byte:02x}")).collect();
    text += &format!(
        "(table 128 funcref) (global $rows i32 #{}) (data #65536 \"{table}\") {prepare} {GUEST}",
        cases.len()
    );

    let events = contain(&text, &format!("{SETTINGS}\n{settings}"), cases.len() as u64);
    let frames = events.chunk_by(|_, next| !matches!(next.kind, EventKind::Window { .. }));
    assert_eq!(frames.clone().count(), cases.len());
    let wrong = Vec::from_iter(cases.iter().zip(frames).filter_map(|(case, events)| {
        let restarted =
            events.iter().any(|it| matches!(it.kind, EventKind::Mode { mode: "COLD_START", .. }));
        let found = codes(events).pop().unwrap_or(if restarted { "" } else { "no return" });
        let Case { import, arguments, expected, .. } = case;
        (!expected.contains(&found)).then(|| {
            format!("{}{arguments:?} gave {found:?}, not {expected:?}", imports[*import].name)
        })
    }));
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// A value with which the service goes as far as it can in main.
fn valid(function: &Function, role: Role, place: usize) -> i64 {
    let starts = |words: &[&str]| words.iter().any(|it| function.name.starts_with(it));
    let (Role::Value(field) | Role::Address(field) | Role::Length(field)) = role else {
        return OUTPUT + 256 * place as i64;
    };
    match (role, &field.ty.shape, &*field.name) {
        (Role::Address(_), Shape::Record(_), _) => ATTRIBUTES,
        (Role::Address(_), ..) => {
            if starts(&["create"]) {
                NEW
            } else {
                IT
            }
        }
        (_, Shape::Id, _) if starts(&["read-sampling", "read-updated", "receive-queuing"]) => 2,
        (_, Shape::Id, _) | (.., "error-code") => 1,
        // WARM_START is refused, so the call returns.
        (.., "operating-mode") => 2,
        (_, Shape::Enum(_), _) | (.., "time-out" | "entry-point" | "processor-core-id") => 0,
        (.., "period" | "time-capacity") => -1,
        (.., "address") => OUTPUT,
        _ => 4,
    }
}

/// Bad values for a parameter, each with the codes that it may earn.
fn bad(function: &Function, role: Role, abi: Abi) -> Vec<(i64, Vec<&'static str>)> {
    let name = &*function.name;
    let all = |values: &[i64], code| Vec::from_iter(values.iter().map(|&it| (it, vec![code])));
    let addresses = all(&[&OUTSIDE[..], &[LAST_BYTE]].concat(), VIOLATION);
    let is_port = name.contains("sampling") || name.contains("queuing");
    let refusal = match name {
        "abort-process" => "APPLICATION_ERROR",
        _ if is_port || name.ends_with("-id") => "INVALID_CONFIG",
        _ => "INVALID_PARAM",
    };
    match role {
        // The partition restarts before the return code is stored.
        Role::Output if name == "raise-application-error" => all(&OUTSIDE, "APPLICATION_ERROR"),
        // A canonical result may be a single byte.
        Role::Output if abi == Abi::Canonical => all(&OUTSIDE, VIOLATION),
        Role::Address(Field { name, .. }) if name == "attributes" => {
            [addresses, all(&[BAD_ATTRIBUTES], refusal)].concat()
        }
        Role::Output | Role::Address(_) => addresses,
        Role::Length(field) => {
            let negative =
                if is_port && field.name == "message" { "INVALID_PARAM" } else { refusal };
            [
                all(&EXTREMES[..2], negative),
                all(&EXTREMES[2..], refusal),
                all(&[MEMORY_END], if name == "abort-process" { VIOLATION } else { refusal }),
            ]
            .concat()
        }
        Role::Value(field) => match (&field.ty.shape, &*field.name) {
            (_, "address") => addresses,
            (_, "room") => all(&[0, 3], VIOLATION),
            (Shape::Enum(cases), _) => all(&[cases.len() as i64, 257, -1], refusal),
            (Shape::Id, _) => all(&[0, i32::MIN.into(), i32::MAX.into()], "INVALID_PARAM"),
            (_, "max-message-size" | "max-nb-message") => all(&EXTREMES, refusal),
            _ => {
                let harmless = Vec::from_iter(ANY.iter().copied().filter(|&it| it != VIOLATION));
                [i64::MIN, i64::MAX, i32::MAX.into()].map(|it| (it, harmless.clone())).to_vec()
            }
        },
    }
}

fn keeps_data(function: &Function) -> bool {
    function.has_errno
        || function.name.contains("logbook")
        || function.name.contains("memory-block")
}

/// Whatever a service or a call for files makes of a bad value, it returns or raises an error.
const ANY: &[&str] = &[
    "",
    "NO_ACTION",
    "NOT_AVAILABLE",
    "INVALID_PARAM",
    "INVALID_CONFIG",
    "INVALID_MODE",
    VIOLATION,
];
const BAD_NUMBERS: [i64; 7] = [0, -1, i32::MAX as i64, MEMORY_END, LAST_BYTE, i64::MIN, i64::MAX];

#[test]
fn of_every_service_that_keeps_data() {
    for abi in [Abi::Canonical, Abi::C64, Abi::C32] {
        let (functions, imports): (Vec<_>, Vec<_>) =
            abi.functions().filter(|it| keeps_data(it.0)).unzip();
        let mut cases = Vec::new();
        for (import, function) in functions.into_iter().enumerate() {
            let roles = abi.parameters(function).into_iter().map(|it| it.0).enumerate();
            let valid = Vec::from_iter(roles.clone().map(|(place, role)| match role {
                Role::Address(field) if field.ty.name == "file-name" => FILE,
                Role::Value(field) if field.name == "directory-id" => 2,
                _ => valid(function, role, place),
            }));
            for (place, role) in roles {
                let (values, expected) = match role {
                    Role::Address(_) => (&OUTSIDE[..], &[VIOLATION][..]),
                    _ => (&BAD_NUMBERS[..], ANY),
                };
                for &value in values {
                    let mut arguments = valid.clone();
                    arguments[place] = value;
                    cases.push(Case { import, caller: 0, arguments, expected: expected.to_vec() });
                }
            }
        }
        cases.chunks(700).for_each(|cases| play_with(STORES, &imports, cases));
    }
}

#[test]
fn of_every_wasi_call_for_files() {
    let is_for_files = |name: &str| name.starts_with("fd_") || name.starts_with("path_");
    let (letters, imports): (Vec<_>, Vec<_>) =
        guest::wasi().filter(|it| is_for_files(&it.1.name)).unzip();
    let mut cases = Vec::new();
    for (import, letters) in letters.into_iter().enumerate() {
        let name = &imports[import].name;
        let is_for_directory = ["path_", "readdir", "prestat"].iter().any(|it| name.contains(it));
        let valid = |letter| match (letter, is_for_directory) {
            ('f', true) => 3,
            ('f', false) => 6,
            ('p' | 'P', true) => IT,
            ('p' | 'P', false) => BUFFERS,
            ('l', _) => 2,
            _ => 0,
        };
        for (place, value) in (0..letters.len()).flat_map(|it| BAD_NUMBERS.map(|value| (it, value)))
        {
            let mut arguments = Vec::from_iter(letters.chars().map(valid));
            arguments[place] = value;
            cases.push(Case { import, caller: 0, arguments, expected: ANY.to_vec() });
        }
    }
    cases.chunks(700).for_each(|cases| play_with(STORES, &imports, cases));
}

fn play_services(abi: Abi) {
    let (functions, imports): (Vec<_>, Vec<_>) =
        abi.functions().filter(|it| !keeps_data(it.0)).unzip();
    let mut cases = Vec::new();
    for (import, function) in functions.into_iter().enumerate() {
        let roles = abi.parameters(function).into_iter().map(|it| it.0).enumerate();
        let valid = Vec::from_iter(roles.clone().map(|(place, role)| valid(function, role, place)));
        let caller = match &*function.name {
            "get-my-index" => 1,
            "get-error-status" => 2,
            _ => 0,
        };
        for (place, role) in roles {
            for (value, expected) in bad(function, role, abi) {
                let mut arguments = valid.clone();
                arguments[place] = value;
                cases.push(Case { import, caller, arguments, expected });
            }
        }
    }
    // The table has one page.
    cases.chunks(700).for_each(|cases| play(&imports, cases));
}

#[test]
fn of_every_service_in_the_canonical_abi() {
    play_services(Abi::Canonical);
}

#[test]
fn of_every_service_in_the_c_abi_with_64_bit_ids() {
    play_services(Abi::C64);
}

#[test]
fn of_every_service_in_the_c_abi_with_32_bit_ids() {
    play_services(Abi::C32);
}

#[test]
fn of_every_wasi_call() {
    let (letters, imports): (Vec<_>, Vec<_>) =
        guest::wasi().filter(|it| it.1.name != "proc_exit").unzip();
    let mut cases = Vec::new();
    for (import, letters) in letters.into_iter().enumerate() {
        let valid = |letter| match letter {
            'f' => i64::from(imports[import].name != "fd_read"),
            'p' | 'P' => BUFFERS,
            'l' => 1,
            _ => 0,
        };
        for (place, letter) in letters.chars().enumerate() {
            let (values, expected) = match letter {
                'P' => (OUTSIDE, vec![VIOLATION]),
                'p' => (OUTSIDE, vec!["", VIOLATION]),
                'l' => ([-1, i32::MAX.into(), MEMORY_END], vec!["", VIOLATION, ILLEGAL]),
                'w' => ([-1, i64::MIN, i64::MAX], vec!["", ILLEGAL]),
                'n' => (EXTREMES, vec!["", ILLEGAL]),
                _ => (EXTREMES, vec![""]),
            };
            for value in values {
                let mut arguments = Vec::from_iter(letters.chars().map(valid));
                arguments[place] = value;
                cases.push(Case { import, caller: 0, arguments, expected: expected.clone() });
            }
        }
    }
    play(&imports, &cases);
}
