//! Two processes allocate and free, while a third makes them change places at random instants and
//! now and then stops one. Each fills its blocks with its own letter, so that it sees a block that
//! was also given to the other.

const std = @import("std");
const apex = @import("apex");

pub const panic = apex.panic;

const switches = 100_000;

var workers: [2]apex.ProcessId = undefined;
var rounds: [2]u32 = @splat(0);
/// They outlive a stop, so that the heap does not fill up.
var blocks: [2][8][]u8 = @splat(@splat(&.{}));

fn churn(index: usize) !void {
    const letter: u8 = @intCast('a' + index);
    var generator: std.Random.DefaultPrng = .init(rounds[index]);
    while (true) : (rounds[index] += 1) {
        const place: *volatile []u8 = &blocks[index][generator.random().uintLessThan(usize, 8)];
        const old = place.*;
        place.* = &.{};
        if (!std.mem.allEqual(u8, old, letter)) return error.TheHeapIsDamaged;
        apex.allocator.free(old);
        const new = try apex.allocator.alloc(u8, 1 + generator.random().uintLessThan(usize, 24));
        @memset(new, letter);
        place.* = new;
    }
}

fn first() callconv(.c) void {
    churn(0) catch |err| @panic(@errorName(err));
}

fn second() callconv(.c) void {
    churn(1) catch |err| @panic(@errorName(err));
}

fn changePlaces() !void {
    var generator: std.Random.DefaultPrng = .init(653);
    for (0..switches) |count| {
        try apex.timedWait(generator.random().intRangeLessThan(apex.SystemTime, 500, 8_000));
        // This sends a process behind the other one of its priority.
        try apex.setPriority(workers[count % 2], 1);
        if (count % 101 == 0) {
            try apex.stop(workers[1]);
            try apex.start(workers[1]);
        }
    }
    const counts: *volatile [2]u32 = &rounds;
    apex.report("{s}", .{if (@min(counts[0], counts[1]) > 1_000) "done" else "starved"});
    try apex.setPartitionMode(.idle);
}

fn switcher() callconv(.c) void {
    changePlaces() catch |err| @panic(@errorName(err));
}

fn spawn(comptime name: []const u8, entry_point: apex.EntryPoint, priority: apex.Priority) !apex.ProcessId {
    const process = try apex.createProcess(.{
        .name = apex.toName(name),
        .entry_point = entry_point,
        .stack_size = 8192,
        .base_priority = priority,
        .period = apex.infinite_time_value,
        .time_capacity = apex.infinite_time_value,
        .deadline = .soft,
    });
    try apex.start(process);
    return process;
}

pub fn main() !void {
    workers = .{ try spawn("first", first, 1), try spawn("second", second, 1) };
    _ = try spawn("switcher", switcher, 9);
    try apex.setPartitionMode(.normal);
}
