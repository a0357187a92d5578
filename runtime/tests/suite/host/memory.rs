//! The host's memory: messages allocate none, and long runs gather none.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use wasm653::Config;

use super::{TICK, builder, image, partition};

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

#[allow(unsafe_code, reason = "an allocator")]
// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn sending_and_receiving_allocate_nothing_in_the_host() {
    let imports = r#"
      (import "arinc653" "CREATE_QUEUING_PORT" (func $queuing (param i32 i32 i32 i32 i32 i32 i32)))
      (import "arinc653" "CREATE_SAMPLING_PORT" (func $sampling (param i32 i32 i32 i64 i32 i32)))
      (import "arinc653" "CREATE_BUFFER" (func $buffer (param i32 i32 i32 i32 i32 i32)))
      (import "arinc653" "CREATE_BLACKBOARD" (func $board (param i32 i32 i32 i32)))
      (import "arinc653" "SEND_QUEUING_MESSAGE" (func $send (param i32 i32 i32 i64 i32)))
      (import "arinc653" "RECEIVE_QUEUING_MESSAGE" (func $receive (param i32 i64 i32 i32 i32)))
      (import "arinc653" "WRITE_SAMPLING_MESSAGE" (func $write (param i32 i32 i32 i32)))
      (import "arinc653" "READ_SAMPLING_MESSAGE" (func $read (param i32 i32 i32 i32 i32)))
      (import "arinc653" "SEND_BUFFER" (func $put (param i32 i32 i32 i64 i32)))
      (import "arinc653" "RECEIVE_BUFFER" (func $get (param i32 i64 i32 i32 i32)))
      (import "arinc653" "DISPLAY_BLACKBOARD" (func $display (param i32 i32 i32 i32)))
      (import "arinc653" "READ_BLACKBOARD" (func $look (param i32 i64 i32 i32 i32)))"#;
    // Each call is followed by a check of its code. `#` is an i32 and `!` an infinite time-out.
    let calls = |calls: &[&str]| -> String {
        let word = |word: &str| match word.strip_prefix('#') {
            Some(number) => format!("(i32.const {number})"),
            None => word.replace('!', "(i64.const -1)").replace('~', "(i64.const 9000000)"),
        };
        let call = |call: &&str| call.split(' ').map(word).collect::<Vec<_>>().join(" ");
        calls
            .iter()
            .map(|it| {
                format!(
                    "(call ${} (i32.const 0)) (if (i32.load (i32.const 0)) (then unreachable))",
                    call(it)
                )
            })
            .collect()
    };
    let setup = calls(&[
        "queuing #70 #64 #1 #0 #0 #8",
        "queuing #71 #64 #1 #1 #0 #8",
        "sampling #68 #64 #0 ~ #8",
        "sampling #69 #64 #1 ~ #8",
        "buffer #71 #64 #1 #0 #8",
        "board #71 #64 #8",
    ]);
    let sender = calls(&[
        "write #1 #128 #64",
        "display #1 #128 #64",
        "send #1 #128 #64 !",
        "put #1 #128 #64 !",
    ]);
    let receiver = calls(&[
        "receive #2 ! #256 #8",
        "get #1 ! #256 #8",
        "look #1 ! #256 #8",
        "read #2 #256 #8 #12",
    ]);
    let [sender, receiver] = [sender, receiver].map(|calls| format!("(loop {calls} (br 0))"));
    let toml = partition("p")
        + "[[channel]]\nkind = 'queuing'\nmax_message_size = 64\nmax_messages = 1\nsource = 'p.gh'\ndestinations = ['p.h']
           [[channel]]\nkind = 'sampling'\nmax_message_size = 64\nsource = 'p.efgh'\ndestinations = ['p.fgh']";

    // The more urgent process is the one that waits.
    for bodies in [[&*sender, &*receiver], [&*receiver, &*sender]] {
        let config =
            Config::from_toml(&toml, |_| Ok(image(imports, &setup, -1, &bodies).into_bytes()))
                .unwrap();
        let mut module = builder(&config).keep_events(false).build().unwrap();
        module.run_frames(2).unwrap();
        let before = ALLOCATIONS.get();
        module.run_frames(20).unwrap();
        assert_eq!(ALLOCATIONS.get() - before, 0);
        let summary = module.summary();
        assert!(
            summary.partitions[0].mode == "NORMAL"
                && summary.channels.iter().all(|it| it.messages > 2000),
            "{summary:?}"
        );
    }
}

/// Runs the command, and gives its resident memory in KiB after a tenth of `lines` lines and after
/// all of them. The pipe keeps it from running far ahead.
#[cfg(target_os = "linux")]
fn resident(image: &str, lines: usize) -> (u64, u64) {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p"), image).unwrap();
    std::fs::write(folder.path().join("m.toml"), partition("p")).unwrap();
    let mut command = crate::support::wasm653();
    command.current_dir(&folder).args(["run", "m.toml", "--frames", "100000000"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).split(b'\n');
    let mut after = |count: usize| -> u64 {
        output.nth(count).unwrap().unwrap();
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
    };
    let sizes = (after(lines / 10), after(lines));
    child.kill().unwrap();
    child.wait().unwrap();
    sizes
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_flat_over_a_million_frames() {
    let (early, late) = resident(&image("", "", 2_000_000, &[TICK]), 1_000_000);
    assert!(late < early + 512, "{early} KiB grew to {late} KiB");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_flat_over_ten_thousand_restarts() {
    let restart = "(memory.fill (i32.const 64) (i32.const 0x61) (i32.const 20000))
                   (call $report (i32.const 64) (i32.const 128) (i32.const 0))
                   (call $mode (i32.const 1) (i32.const 0))";
    let (early, late) = resident(
        &image("", "", -1, &[restart, "(call $timed_wait (i64.const 9000000) (i32.const 0))"]),
        10_000,
    );
    assert!(late < early + 512, "{early} KiB grew to {late} KiB");
}
