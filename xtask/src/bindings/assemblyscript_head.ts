// The APEX services of ARINC 653, for wasm653 partitions in AssemblyScript.
//
// A service gives its return code, alone or as the `code` of its outputs. `check` and `unwrap`
// end the process with an application error on any code but `NoError`.
//
// Generated from apex.wit by `cargo xtask bindings`. Do not edit.

/** Lengths of time, in the nanoseconds of a `SystemTime`. */
export const MICROSECOND: SystemTime = 1_000;
export const MILLISECOND: SystemTime = 1_000_000;
export const SECOND: SystemTime = 1_000_000_000;

/** What a process or the error handler runs. */
export type EntryPoint = () => void;

/** The outcome of a service whose output exists only on success. */
export class Result<T> {
  constructor(
    private value: T,
    public code: ReturnCode,
    /** Only a file service gives one. */
    public errno: FileErrno = 0,
  ) {}

  /** Gives the output, after `check` has passed the code. */
  unwrap(): T {
    check(this.code);
    return this.value;
  }
}

/** The outcome of a file service that has no output. */
export class FileResult {
  code: ReturnCode;
  errno: FileErrno;
}

/** Ends the process with an application error, unless the code is `NoError`. */
export function check(code: ReturnCode): void {
  if (code != ReturnCode.NoError) throw new Error("an APEX service gave " + codeName(code));
}

const MAX_NAME_LENGTH = 32;

function storeName(at: usize, name: Name): void {
  const bytes = String.UTF8.encode(name);
  memory.copy(at, changetype<usize>(bytes), min(bytes.byteLength, MAX_NAME_LENGTH));
}

function loadName(at: usize): Name {
  return String.UTF8.decodeUnsafe(at, MAX_NAME_LENGTH, true);
}

function loadMessage(at: usize): Message {
  const message = new ArrayBuffer(load<i32>(at));
  memory.copy(changetype<usize>(message), at + 4, message.byteLength);
  return message;
}

/** A function value is an object: a table index, and an environment that is always null. */
function loadEntryPoint(at: usize): EntryPoint {
  const entryPoint = __new(8, idof<EntryPoint>());
  store<u64>(entryPoint, load<u32>(at));
  return changetype<EntryPoint>(entryPoint);
}

function tableIndex(entryPoint: EntryPoint): SystemAddress {
  // No function has the index 0. But without this call, the optimiser would empty the table.
  if (entryPoint.index == 0) entryPoint();
  return entryPoint.index;
}
