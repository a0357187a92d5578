;; The cockpit display of docs/tutorial.md. Every 20ms it reads the elevator and draws for 7ms.
;; It uses the C binding, in which a service's last parameter is the address for its return code.
(module
  (import "arinc653" "CREATE_SAMPLING_PORT" (func $create_port (param i32 i32 i32 i64 i32 i32)))
  (import "arinc653" "READ_SAMPLING_MESSAGE" (func $read (param i32 i32 i32 i32 i32)))
  (import "arinc653" "CREATE_PROCESS" (func $create_process (param i32 i32 i32)))
  (import "arinc653" "START" (func $start (param i32 i32)))
  (import "arinc653" "SET_PARTITION_MODE" (func $set_mode (param i32 i32)))
  (import "arinc653" "PERIODIC_WAIT" (func $periodic_wait (param i32)))

  ;; The return code goes to address 4, the port's id to 8 and the process's to 12. A message, its
  ;; length and its validity go to 16, 20 and 24.
  (memory (export "memory") 1)
  (data (i32.const 32) "elevator")
  (data (i32.const 64)
    "\00\2d\31\01\00\00\00\00" ;; PERIOD: 20ms
    "\00\2d\31\01\00\00\00\00" ;; TIME_CAPACITY: 20ms
    "\01\00\00\00"             ;; ENTRY_POINT
    "\00\10\00\00"             ;; STACK_SIZE
    "\0a\00\00\00"             ;; BASE_PRIORITY
    "\00\00\00\00"             ;; DEADLINE: SOFT
    "draw")                    ;; NAME
  (table 2 funcref)
  (elem (i32.const 1) $draw)

  (func $draw (local $pixels i32)
    (loop $period
      (call $read (i32.load (i32.const 8)) (i32.const 16) (i32.const 20) (i32.const 24) (i32.const 4))
      (local.set $pixels (i32.const 280_000))
      (loop $pixel (br_if $pixel (local.tee $pixels (i32.sub (local.get $pixels) (i32.const 1)))))
      (call $periodic_wait (i32.const 4))
      (br $period)))

  (func $main (export "_start")
    (call $create_port
      (i32.const 32) (i32.const 4) (i32.const 1 (; DESTINATION ;)) (i64.const 20_000_000)
      (i32.const 8) (i32.const 4))
    (call $create_process (i32.const 64) (i32.const 12) (i32.const 4))
    (call $start (i32.load (i32.const 12)) (i32.const 4))
    (call $set_mode (i32.const 3 (; NORMAL ;)) (i32.const 4))))
