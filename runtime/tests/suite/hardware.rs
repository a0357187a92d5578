//! The parts of the hardware model, each at work in a running module.

use std::time::Duration;

use wasm653::{Config, EventKind, Fault, Module, Stop};

use crate::isolation::guest::wat;
use crate::support::builder;

/// A partition that has the first millisecond of every two.
fn module(guest: &str, more: &str) -> Module {
    let text = format!(
        "[[partition]]\nname = 'a'\nimage = 'a.wat'\nperiod = '2ms'\nduration = '1ms'\n{more}"
    );
    builder(&Config::from_toml(&text, |_| Ok(wat(guest).into())).unwrap()).build().unwrap()
}

fn errors(module: &mut Module) -> Vec<(Duration, &'static str)> {
    let errors = module.take_events().into_iter().filter_map(|event| match event.kind {
        EventKind::Health { error, .. } => Some((event.time, error)),
        _ => None,
    });
    errors.collect()
}

/// The process is released at 2 ms with a capacity of 1 ms less a nanosecond, so both timers ring at
/// 3 ms.
#[test]
fn the_end_of_a_window_outranks_a_deadline_that_expires_with_it() {
    let guest = "
        (table funcref (elem $spin))
        (func $main
          (i64.store #64 #2000000L) (i64.store #72 #999999L) (i32.store #88 #1)
          (drop (call $new_name))
          (call $CREATE_PROCESS #64 #8 #0) (call $START #1 #0) (call $normal))";
    let mut module = module(guest, "");
    module.run_frames(3).unwrap();
    assert_eq!(errors(&mut module), [(Duration::from_millis(4), "DEADLINE_MISSED")]);
}

#[test]
fn a_module_that_is_shut_down_has_its_interrupts_masked() {
    let mut module =
        module("(func $main (call $normal))", "[module]\nhealth.hardware_fault = 'reset'");
    module.run_frames(1).unwrap();
    module.inject(&Fault::PowerFail).unwrap();
    module.inject(&Fault::HardwareFault).unwrap();
    assert_eq!(module.run_frames(1).unwrap(), Stop::ShutDown);
    assert_eq!(errors(&mut module), [(Duration::from_millis(2), "POWER_FAIL")]);
    assert_eq!(module.summary().partitions[0].mode, "IDLE");
}

/// Main takes every page that is left of four, and traps unless that is three. It does so again
/// after each restart.
#[test]
fn a_partition_gets_the_pages_of_its_block_and_a_restart_frees_them() {
    let guest = "
        (func $main
          (loop (br_if 0 (i32.ne (memory.grow #1) #-1)))
          (if (i32.ne (memory.size) #4) (then unreachable))
          (call $SET_PARTITION_MODE #1 #0))";
    let mut module = module(guest, "memory = '256KiB'");
    module.run_frames(3).unwrap();
    assert_eq!((errors(&mut module), module.summary().partitions[0].restarts), (Vec::new(), 3));
}
