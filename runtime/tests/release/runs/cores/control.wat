;; The flight controls of docs/tutorial.md. Every 20ms the autopilot reads the pitch and sets the
;; elevator against it. Every 60ms a more urgent process calibrates the gyro.
(module
  ;; The last parameter of each service is the address for its result.
  (import "wasm653:apex/partition@0.1.0" "set-partition-mode" (func $set_mode (param i32 i32)))
  (import "wasm653:apex/process@0.1.0" "create-process"
    (func $create_process (param i64 i64 i32 i32 i32 i32 i32 i32 i32)))
  (import "wasm653:apex/process@0.1.0" "start" (func $start (param i64 i32)))
  (import "wasm653:apex/time@0.1.0" "periodic-wait" (func $periodic_wait (param i32)))
  (import "wasm653:apex/sampling@0.1.0" "create-sampling-port"
    (func $create_port (param i32 i32 i32 i32 i64 i32)))
  (import "wasm653:apex/sampling@0.1.0" "write-sampling-message" (func $write (param i64 i32 i32 i32)))
  (import "wasm653:apex/in-place@0.1.0" "read-sampling-message-into" (func $read (param i64 i32 i32 i32)))

  ;; A result goes to address 0, and the id in it lies at 8. The ports' ids are kept at 16 and 24,
  ;; the pitch at 32 and the elevator at 36.
  (memory (export "memory") 1)
  (data (i32.const 100) "gyro")
  (data (i32.const 110) "autopilot")
  (data (i32.const 120) "pitch")
  (data (i32.const 130) "elevator")
  (table 3 funcref)
  (elem (i32.const 1) $gyro $autopilot)

  ;; Stands for real work: a turn is five instructions, so 40 turns take 1us at 200MHz.
  (func $compute (param $micros i32) (local $turns i32)
    (local.set $turns (i32.mul (local.get $micros) (i32.const 40)))
    (loop $turn (br_if $turn (local.tee $turns (i32.sub (local.get $turns) (i32.const 1))))))

  (func $gyro
    (loop $period
      (call $compute (i32.const 2000))
      (call $periodic_wait (i32.const 0))
      (br $period)))

  (func $autopilot
    (loop $period
      (call $read (i64.load (i32.const 16)) (i32.const 32) (i32.const 4) (i32.const 0))
      (call $compute (i32.const 3000))
      (i32.store (i32.const 36) (i32.div_s (i32.load (i32.const 32)) (i32.const -2)))
      (call $write (i64.load (i32.const 24)) (i32.const 36) (i32.const 4) (i32.const 0))
      (call $periodic_wait (i32.const 0))
      (br $period)))

  ;; Starts a periodic process that has a hard deadline 10ms after each release.
  (func $spawn (param $name i32) (param $length i32) (param $entry i32) (param $period i64) (param $priority i32)
    (call $create_process
      (local.get $period) (i64.const 10_000_000) (local.get $entry) (i32.const 4096)
      (local.get $priority) (i32.const 1) (local.get $name) (local.get $length) (i32.const 0))
    (call $start (i64.load (i32.const 8)) (i32.const 0)))

  ;; Opens a port for 4 bytes that stay fresh for 100ms. Direction 0 is SOURCE, and 1 DESTINATION.
  (func $open (param $name i32) (param $length i32) (param $direction i32) (result i64)
    (call $create_port
      (local.get $name) (local.get $length) (i32.const 4) (local.get $direction)
      (i64.const 100_000_000) (i32.const 0))
    (i64.load (i32.const 8)))

  (func $main (export "_start")
    (i64.store (i32.const 16) (call $open (i32.const 120) (i32.const 5) (i32.const 1)))
    (i64.store (i32.const 24) (call $open (i32.const 130) (i32.const 8) (i32.const 0)))
    (call $spawn (i32.const 100) (i32.const 4) (i32.const 1) (i64.const 60_000_000) (i32.const 20))
    (call $spawn (i32.const 110) (i32.const 9) (i32.const 2) (i64.const 20_000_000) (i32.const 10))
    (call $set_mode (i32.const 3 (; NORMAL ;)) (i32.const 0))))
