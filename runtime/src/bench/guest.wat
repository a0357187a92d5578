;; The partition of every benchmark. Its configuration fills in the words in braces.
(module
  (import "wasm653:apex/time@0.1.0" "get-time" (func $get_time (result i64)))
  (import "wasm653:apex/time@0.1.0" "periodic-wait" (func $periodic_wait (param i32)))
  (import "wasm653:apex/time@0.1.0" "timed-wait" (func $timed_wait (param i64 i32)))
  (import "wasm653:apex/partition@0.1.0" "set-partition-mode" (func $set_mode (param i32 i32)))
  (import "wasm653:apex/process@0.1.0" "create-process"
    (func $create_process (param i64 i64 i32 i32 i32 i32 i32 i32 i32)))
  (import "wasm653:apex/process@0.1.0" "start" (func $start (param i64 i32)))
  (import "wasm653:apex/semaphore@0.1.0" "create-semaphore"
    (func $create_semaphore (param i32 i32 i32 i32 i32 i32)))
  (import "wasm653:apex/semaphore@0.1.0" "wait-semaphore" (func $wait (param i64 i64 i32)))
  (import "wasm653:apex/semaphore@0.1.0" "signal-semaphore" (func $signal (param i64 i32)))
  (import "wasm653:apex/sampling@0.1.0" "create-sampling-port"
    (func $create_sampling (param i32 i32 i32 i32 i64 i32)))
  (import "wasm653:apex/sampling@0.1.0" "write-sampling-message" (func $write (param i64 i32 i32 i32)))
  (import "wasm653:apex/in-place@0.1.0" "read-sampling-message-into" (func $read (param i64 i32 i32 i32)))
  (import "wasm653:apex/health@0.1.0" "report-application-message" (func $report (param i32 i32 i32)))

  ;; 0: results. 32: a process's name. 48: other names. 64: a message. 4096: $compute's data.
  (memory (export "memory") 1)
  (data (i32.const 48) "outin")
  (global $__stack_pointer (mut i32) (i32.const 65536))
  (table funcref (elem $idle $spin $ping $pong $times $writes $reads $relay $work $watch $rest))

  (func $idle (loop (call $timed_wait (i64.const 1000000000000000) (i32.const 0)) (br 0)))
  ;; The first counts, so that it has to be run. The second has no effect, and may be skipped.
  (func $spin (local $n i32) (loop (local.set $n (i32.add (local.get $n) (i32.const 1))) (br 0)))
  (func $rest (loop (br 0)))

  ;; Each of these does a batch of its operation at every release.
  (func $ping (local $n i32)
    (loop $job
      (local.set $n (i32.const {batch}))
      (loop
        (call $signal (i64.const 1) (i32.const 0))
        (call $wait (i64.const 2) (i64.const -1) (i32.const 0))
        (br_if 0 (local.tee $n (i32.sub (local.get $n) (i32.const 2)))))
      (call $periodic_wait (i32.const 0))
      (br $job)))
  (func $pong
    (loop
      (call $wait (i64.const 1) (i64.const -1) (i32.const 0))
      (call $signal (i64.const 2) (i32.const 0))
      (br 0)))
  (func $times (local $n i32)
    (loop $job
      (local.set $n (i32.const {batch}))
      (loop
        (drop (call $get_time))
        (br_if 0 (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
      (call $periodic_wait (i32.const 0))
      (br $job)))
  (func $writes (local $n i32)
    (loop $job
      (local.set $n (i32.const {batch}))
      (loop
        (call $write (i64.const 1) (i32.const 64) (i32.const 64) (i32.const 0))
        (br_if 0 (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
      (call $periodic_wait (i32.const 0))
      (br $job)))
  (func $reads (local $n i32)
    (call $write (i64.const 1) (i32.const 64) (i32.const 64) (i32.const 0))
    (loop $job
      (local.set $n (i32.const {batch}))
      (loop
        (call $read (i64.const 2) (i32.const 64) (i32.const 64) (i32.const 0))
        (br_if 0 (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
      (call $periodic_wait (i32.const 0))
      (br $job)))

  (func $relay
    (loop
      (call $read (i64.const 2) (i32.const 64) (i32.const 64) (i32.const 0))
      (call $write (i64.const 1) (i32.const 64) (i32.const 64) (i32.const 0))
      (call $periodic_wait (i32.const 0))
      (br 0)))
  (func $work (loop {computations} (call $periodic_wait (i32.const 0)) (br 0)))

  ;; Whenever the time jumps, reports the last time before the jump and the first after it.
  (func $watch (local $last i64) (local $now i64)
    (local.set $now (call $get_time))
    (loop
      (local.set $last (local.get $now))
      (local.set $now (call $get_time))
      (br_if 0 (i64.lt_s (i64.sub (local.get $now) (local.get $last)) (i64.const 2500000)))
      (call $spell (local.get $last) (i32.const 64))
      (call $spell (local.get $now) (i32.const 80))
      (call $report (i32.const 64) (i32.const 32) (i32.const 0))
      (br 0)))

  ;; Sixteen letters, each with four bits of the time in its own low four.
  (func $spell (param $time i64) (param $at i32) (local $n i32)
    (loop
      (local.set $time (i64.rotl (local.get $time) (i64.const 4)))
      (i64.store8 (i32.add (local.get $at) (local.get $n))
        (i64.or (i64.const 64) (i64.and (local.get $time) (i64.const 15))))
      (br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const 16)))))

  {compute}

  (func $spawn (param $entry i32) (param $priority i32) (param $period i64)
    (i32.store (i32.const 32) (i32.add (i32.load (i32.const 32)) (i32.const 1)))
    (i32.store16 (i32.const 36) (i32.add (i32.const 0x4141) (i32.or
      (i32.and (i32.load (i32.const 32)) (i32.const 15))
      (i32.shl (i32.shr_u (i32.load (i32.const 32)) (i32.const 4)) (i32.const 8)))))
    (call $create_process (local.get $period) (i64.const -1) (local.get $entry) (i32.const 0)
      (local.get $priority) (i32.const 0) (i32.const 36) (i32.const 2) (i32.const 0))
    (if (i32.load8_u (i32.const 0)) (then unreachable))
    (call $start (i64.load (i32.const 8)) (i32.const 0)))

  (func (export "_start") (local $n i32)
    (call $create_semaphore (i32.const 48) (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 0) (i32.const 0))
    (call $create_semaphore (i32.const 49) (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 0) (i32.const 0))
    (call $create_sampling (i32.const 48) (i32.const 3) (i32.const 64) (i32.const 0) (i64.const 1000000000) (i32.const 0))
    (call $create_sampling (i32.const 51) (i32.const 2) (i32.const 64) (i32.const 1) (i64.const 1000000000) (i32.const 0))
    {spawn}
    (block (loop
      (br_if 1 (i32.eq (local.get $n) (i32.const {idle})))
      (call $spawn (i32.const 0) (i32.const 20) (i64.const -1))
      (local.set $n (i32.add (local.get $n) (i32.const 1)))
      (br 0)))
    (call $set_mode (i32.const 3) (i32.const 0))))
