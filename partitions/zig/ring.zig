//! One stop on the ring: adds its name to each message and passes it on.

const std = @import("std");
const apex = @import("apex");

pub const panic = apex.panic;

const message_size = 64;
const forever = apex.infinite_time_value;

var input: apex.QueuingPortId = undefined;
var output: apex.QueuingPortId = undefined;

fn relay() callconv(.c) void {
    while (true) passOn() catch |err| @panic(@errorName(err));
}

fn passOn() !void {
    var text: [message_size]u8 = undefined;
    const received = apex.receiveQueuingMessage(input, forever, &text);
    try apex.check(received.code);
    const added = try std.mem.print(text[received.message.len..], " > zig", .{});
    try apex.sendQueuingMessage(output, text[0 .. received.message.len + added.len], forever);
}

pub fn main() !void {
    input = try apex.createQueuingPort("in", message_size, 1, .destination, .fifo);
    output = try apex.createQueuingPort("out", message_size, 1, .source, .fifo);
    try apex.start(try apex.createProcess(.{
        .name = apex.toName("relay"),
        .entry_point = relay,
        .stack_size = 8192,
        .base_priority = 10,
        .period = forever,
        .time_capacity = forever,
        .deadline = .soft,
    }));
    try apex.setPartitionMode(.normal);
}
