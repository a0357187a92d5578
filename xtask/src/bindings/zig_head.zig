//! The APEX services of ARINC 653, for wasm653 partitions in Zig. No service allocates.
//!
//! A service that fails gives an `Error`. One whose outputs mean something whatever its return
//! code is gives them with a `code`, for `check`.
//!
//! Generated from apex.wit by `cargo xtask bindings`. Do not edit.

const std = @import("std");

/// Lengths of time, in the nanoseconds of a `SystemTime`.
pub const microsecond: SystemTime = 1_000;
pub const millisecond: SystemTime = 1_000_000;
pub const second: SystemTime = 1_000_000_000;

/// The most bytes in an error's message or a report.
pub const max_error_message_size = 128;

/// What a process or the error handler runs.
pub const EntryPoint = *const fn () callconv(.c) void;

/// Pads a name for a `ProcessAttribute`. A name of more than 32 bytes does not compile.
pub fn toName(comptime text: []const u8) Name {
    var padded: Name = @splat(0);
    padded[0..text.len].* = text[0..text.len].*;
    return padded;
}

/// Writes a line to the module's log, cut to `max_error_message_size` bytes.
///
/// Unlike `std.debug.print` it shares no state, so a process may be preempted in it.
pub fn report(comptime format: []const u8, arguments: anytype) void {
    var line: [max_error_message_size]u8 = undefined;
    var writer: std.Io.Writer = .fixed(&line);
    writer.print(format, arguments) catch {};
    reportApplicationMessage(writer.buffered()) catch unreachable;
}

/// With `pub const panic = apex.panic;` in the root file, a panic raises `.application_error`
/// with the panic's message.
pub const panic = std.debug.FullPanic(abortProcess);

fn abortProcess(message: []const u8, _: ?usize) noreturn {
    @"abort-process"(message.ptr, message.len);
}

extern "wasm653:apex/language@0.1.0" fn @"abort-process"([*]const u8, usize) noreturn;

/// The heap, under wasm653's library lock. Processes may share it, however the image is optimised
/// or stripped. A process that needs the lock lends the processor to its holder, even a stopped one.
pub const allocator: std.mem.Allocator = .{
    .ptr = undefined,
    .vtable = &.{ .alloc = heap.alloc, .resize = heap.resize, .remap = heap.remap, .free = heap.free },
};

const heap = struct {
    const inner = std.heap.wasm_allocator;
    const Alignment = std.mem.Alignment;

    fn alloc(_: *anyopaque, len: usize, alignment: Alignment, caller: usize) ?[*]u8 {
        enter();
        defer leave();
        return inner.rawAlloc(len, alignment, caller);
    }

    fn resize(_: *anyopaque, block: []u8, alignment: Alignment, len: usize, caller: usize) bool {
        enter();
        defer leave();
        return inner.rawResize(block, alignment, len, caller);
    }

    fn remap(_: *anyopaque, block: []u8, alignment: Alignment, len: usize, caller: usize) ?[*]u8 {
        enter();
        defer leave();
        return inner.rawRemap(block, alignment, len, caller);
    }

    fn free(_: *anyopaque, block: []u8, alignment: Alignment, caller: usize) void {
        enter();
        defer leave();
        inner.rawFree(block, alignment, caller);
    }

    extern "wasm653:library@0.1.0" fn enter() void;
    extern "wasm653:library@0.1.0" fn leave() void;
};
