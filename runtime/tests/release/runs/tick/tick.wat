;; A whole partition in the C ABI: one periodic process that reports "tick".
(module
  ;; Inputs come first, then a pointer for each output, then a pointer for the return code.
  (import "arinc653:p1@0.1.0" "CREATE_PROCESS" (func $create_process (param i32 i32 i32)))
  (import "arinc653:p1@0.1.0" "START" (func $start (param i64 i32)))
  (import "arinc653:p1@0.1.0" "SET_PARTITION_MODE" (func $set_partition_mode (param i32 i32)))
  (import "arinc653:p1@0.1.0" "PERIODIC_WAIT" (func $periodic_wait (param i32)))
  (import "arinc653:p1@0.1.0" "REPORT_APPLICATION_MESSAGE" (func $report (param i32 i32 i32)))

  ;; 0: a return code. 8: a process id. 16: a PROCESS_ATTRIBUTE_TYPE. 80: a message.
  (memory (export "memory") 1)
  (data (i32.const 16)
    "\00\2d\31\01\00\00\00\00" ;; PERIOD: 20,000,000 ns
    "\ff\ff\ff\ff\ff\ff\ff\ff" ;; TIME_CAPACITY: infinite
    "\01\00\00\00"             ;; ENTRY_POINT: index 1 of the table
    "\00\10\00\00"             ;; STACK_SIZE: 4,096
    "\0a\00\00\00"             ;; BASE_PRIORITY: 10
    "\00\00\00\00"             ;; DEADLINE: SOFT
    "ticker\00")               ;; NAME: up to 32 bytes
  (data (i32.const 80) "tick")

  (table 2 funcref)
  (elem (i32.const 1) $ticker)

  (func $ticker
    (loop $forever
      (call $report (i32.const 80) (i32.const 4) (i32.const 0))
      (call $periodic_wait (i32.const 0))
      (br $forever)))

  ;; The initialisation process. Its last call does not return.
  (func (export "_start")
    (call $create_process (i32.const 16) (i32.const 8) (i32.const 0))
    (call $start (i64.load (i32.const 8)) (i32.const 0))
    (call $set_partition_mode (i32.const 3 (; NORMAL ;)) (i32.const 0))))
