//! The constants of the standard's binding, which WIT has no way to state.

/// A named value of one of the package's types.
pub(super) struct Constant {
    pub(super) name: &'static str,
    pub(super) value: i64,
}

/// The constants of the type of that name.
pub(super) fn of(ty: &str) -> impl Iterator<Item = Constant> {
    let rows = CONSTANTS.iter().filter(move |(of, ..)| *of == ty);
    rows.map(|&(_, name, value)| Constant { name, value })
}

const CONSTANTS: &[(&str, &str, i64)] = &[
    ("system-time", "infinite-time-value", -1),
    ("priority", "min-priority-value", 1),
    ("priority", "max-priority-value", 239),
    ("lock-level", "max-lock-level", 16),
    ("processor-core-id", "core-affinity-no-preference", -1),
    ("process-id", "null-process-id", 0),
    ("process-id", "main-process-id", -1),
    ("sampling-port-id", "null-sampling-port-id", 0),
    ("queuing-port-id", "null-queuing-port-id", 0),
    ("buffer-id", "null-buffer-id", 0),
    ("blackboard-id", "null-blackboard-id", 0),
    ("semaphore-id", "null-semaphore-id", 0),
    ("semaphore-value", "max-semaphore-value", 32_767),
    ("event-id", "null-event-id", 0),
    ("mutex-id", "null-mutex-id", 0),
    ("mutex-id", "no-mutex-owned", -2),
    ("mutex-id", "preemption-lock-mutex", -3),
    ("file-size", "max-file-size", 1 << 30),
    ("file-errno", "eacces", 2),
    ("file-errno", "ebadf", 8),
    ("file-errno", "ebusy", 10),
    ("file-errno", "eexist", 20),
    ("file-errno", "efbig", 22),
    ("file-errno", "einval", 28),
    ("file-errno", "eio", 29),
    ("file-errno", "eisdir", 31),
    ("file-errno", "emfile", 33),
    ("file-errno", "enametoolong", 37),
    ("file-errno", "enoent", 44),
    ("file-errno", "enospc", 51),
    ("file-errno", "enotdir", 54),
    ("file-errno", "enotempty", 55),
    ("file-errno", "eoverflow", 61),
    ("file-errno", "eperm", 63),
    ("file-errno", "erofs", 69),
    ("file-errno", "estale", 72),
];
