;; A mix of what compiled code does: calls with stack frames, copies, integer loops and a filter.
(func $compute (export "compute") (local $round i32)
  (loop
    (i32.store (i32.const 4096) (call $block (i32.and (local.get $round) (i32.const 31))))
    (br_if 0 (i32.lt_u (local.tee $round (i32.add (local.get $round) (i32.const 1))) (i32.const 20000)))))

(func $block (param $shift i32) (result i32) (local $frame i32) (local $hash i32)
  (global.set $__stack_pointer (local.tee $frame (i32.sub (global.get $__stack_pointer) (i32.const 128))))
  (memory.copy (local.get $frame) (i32.const 4096) (i32.add (i32.const 64) (local.get $shift)))
  (local.set $hash (call $hash (local.get $frame) (i32.const 64)))
  (f64.store (i32.const 4104) (call $filter (local.get $frame) (f64.load (i32.const 4104))))
  (global.set $__stack_pointer (i32.add (local.get $frame) (i32.const 128)))
  (local.get $hash))

(func $hash (param $at i32) (param $length i32) (result i32) (local $hash i32)
  (loop
    (local.set $length (i32.sub (local.get $length) (i32.const 1)))
    (local.set $hash (i32.mul (i32.const 16777619)
      (i32.xor (local.get $hash) (i32.load8_u (i32.add (local.get $at) (local.get $length))))))
    (br_if 0 (local.get $length)))
  (i32.add (local.get $hash) (i32.const 1)))

(func $filter (param $at i32) (param $state f64) (result f64) (local $n i32)
  (loop
    (local.set $state (f64.add (f64.mul (local.get $state) (f64.const 0.5))
      (f64.convert_i32_u (i32.load8_u (i32.add (local.get $at) (local.get $n))))))
    (br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const 8))))
  (local.get $state))
