;; Sends "ping 0", "ping 1" and so on to the port `out`, and reports the answers from `in`.
(module
  (import "wasm653:apex/queuing@0.1.0" "create-queuing-port"
    (func $create_port (param i32 i32 i32 i32 i32 i32 i32)))
  (import "wasm653:apex/queuing@0.1.0" "send-queuing-message" (func $send (param i64 i32 i32 i64 i32)))
  (import "wasm653:apex/in-place@0.1.0" "receive-queuing-message-into"
    (func $receive (param i64 i64 i32 i32 i32)))
  (import "wasm653:apex/process@0.1.0" "create-process"
    (func $create_process (param i64 i64 i32 i32 i32 i32 i32 i32 i32)))
  (import "wasm653:apex/process@0.1.0" "start" (func $start (param i64 i32)))
  (import "wasm653:apex/partition@0.1.0" "set-partition-mode" (func $set_mode (param i32 i32)))
  (import "wasm653:apex/health@0.1.0" "report-application-message" (func $report (param i32 i32 i32)))
  (import "wasm653:apex/time@0.1.0" "timed-wait" (func $timed_wait (param i64 i32)))

  ;; 0: results, of which a message's length is first. 16: names and text. 64: the message received.
  (memory (export "memory") 1)
  (data (i32.const 16) "in" "out" "ping 0")
  (table funcref (elem $run))

  ;; Ids count from 1 in the order of creation, so port 1 is `in` and port 2 is `out`.
  (func $run
    (loop $forever
      (call $send (i64.const 2) (i32.const 21) (i32.const 6) (i64.const -1) (i32.const 8))
      (call $receive (i64.const 1) (i64.const 100_000_000) (i32.const 64) (i32.const 64) (i32.const 0))
      (if (i32.load (i32.const 0))
        (then (call $report (i32.const 64) (i32.load (i32.const 0)) (i32.const 8))))
      (i32.store8 (i32.const 26) ;; The next digit.
        (i32.add (i32.const 48) (i32.rem_u (i32.sub (i32.load8_u (i32.const 26)) (i32.const 47)) (i32.const 10))))
      (call $timed_wait (i64.const 500_000_000) (i32.const 8))
      (br $forever)))

  (func (export "_start")
    (call $create_port (i32.const 16) (i32.const 2) (i32.const 64) (i32.const 8)
      (i32.const 1 (; destination ;)) (i32.const 0 (; FIFO ;)) (i32.const 0))
    (call $create_port (i32.const 18) (i32.const 3) (i32.const 64) (i32.const 8)
      (i32.const 0 (; source ;)) (i32.const 0 (; FIFO ;)) (i32.const 0))
    (call $create_process (i64.const -1) (i64.const -1) (i32.const 0) (i32.const 4096) (i32.const 10)
      (i32.const 0) (i32.const 21) (i32.const 4) (i32.const 0))
    (call $start (i64.load (i32.const 8)) (i32.const 0))
    (call $set_mode (i32.const 3 (; NORMAL ;)) (i32.const 0))))
