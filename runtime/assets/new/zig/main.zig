//! A partition with one periodic process.

const apex = @import("apex.zig");

/// A panic reaches the health monitor with its message.
pub const panic = apex.panic;

const period = 20 * apex.millisecond;

fn greet() callconv(.c) void {
    var count: u64 = 1;
    while (true) : (count += 1) {
        apex.report("hello {d} from Zig", .{count});
        apex.periodicWait() catch |err| @panic(@errorName(err));
    }
}

pub fn main() !void {
    const greeter = try apex.createProcess(.{
        .name = apex.toName("greeter"),
        .entry_point = greet,
        .stack_size = 64 * 1024,
        .base_priority = 10,
        .period = period,
        .time_capacity = period,
        .deadline = .soft,
    });
    try apex.start(greeter);

    // This ends initialisation, and returns only if it fails.
    try apex.setPartitionMode(.normal);
}
