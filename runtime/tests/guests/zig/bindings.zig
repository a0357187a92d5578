//! Uses each shape of wrapper, and then panics so that the error handler sees a panic's message.

const std = @import("std");
const apex = @import("apex");
const report = apex.report;

pub const panic = apex.panic;

/// Makes the image import every service, so that the loader checks every signature.
fn importEverything(sink: *volatile *const anyopaque) void {
    inline for (@typeInfo(apex).@"struct".decl_names) |name| {
        const info = @typeInfo(@TypeOf(@field(apex, name)));
        if (info == .@"fn" and !info.@"fn".is_generic) sink.* = &@field(apex, name);
    }
}

fn useBindings() !void {
    const status = try apex.getProcessStatus(try apex.getMyId());
    const name = std.mem.sliceTo(&status.attributes.name, 0);
    const is_entry_point = status.attributes.entry_point == &work;
    report("{s} {d} {d} {}", .{ name, status.current_priority, status.attributes.stack_size, is_entry_point });
    report("partition {d}", .{apex.getPartitionStatus().identifier});
    report("lock level {d}", .{apex.lockPreemption().lock_level});
    try apex.check(apex.unlockPreemption().code);
    report("missing {}", .{apex.getBufferId("nothing") == error.InvalidConfig});

    var room: [16]u8 = undefined;
    const port = try apex.getSamplingPortId("sampling_in");
    report("empty {}", .{apex.readSamplingMessage(port, &room).code == .no_action});
    const before = apex.getTime();
    try apex.writeSamplingMessage(try apex.getSamplingPortId("sampling_out"), "sample");
    const updated = apex.readUpdatedSamplingMessage(port, &room);
    report("{s} {}", .{ updated.message, updated.updated == .new_message });
    const newer = apex.readSamplingMessageConditional(port, 0, &room);
    const is_stamped = before <= newer.system_time and newer.system_time <= apex.getTime();
    report("{s} {}", .{ newer.message, is_stamped and newer.code == .no_error });
}

fn useStorage() !void {
    var room: [16]u8 = undefined;
    const book = try apex.getLogbookId("faults");
    try apex.writeLogbook(book, "entry");
    const entry = apex.readLogbook(book, 0, &room);
    report("{s} {}", .{ entry.message, entry.write_status == .in_progress });

    const file = try apex.openNewFile("/data/old");
    try apex.writeFile(file, "abcdef");
    const position = try apex.seekFile(file, -2, .seek_end);
    const bytes = try apex.readFile(file, &room);
    report("{d} {s} {d}", .{ position, bytes, (try apex.getFileStatus(file)).size });
    report("busy {}", .{apex.removeFile("/data/old") == error.EBUSY});
    try apex.closeFile(file);
    try apex.renameFile("/data/old", "/data/new");
    const first = try apex.readDirectory(try apex.openDirectory("/data"));
    report("{s} {}", .{ std.mem.sliceTo(&first.directory_entry, 0), first.entry_kind == .file_entry });
    const block = try apex.getMemoryBlockStatus("table");
    report("{s} {d}", .{ block.addr[0..5], block.size });
}

fn work() callconv(.c) void {
    useBindings() catch |err| @panic(@errorName(err));
    useStorage() catch |err| @panic(@errorName(err));
    @panic("gave up");
}

fn handle() callconv(.c) void {
    const status = apex.getErrorStatus() catch unreachable;
    const is_worker = status.failed_process_id == apex.getProcessId("worker") catch unreachable;
    const is_raised = status.error_code == .application_error;
    report("error {} {s}", .{ is_worker and is_raised, status.message[0..status.length] });
}

pub fn main() !void {
    var sink: *const anyopaque = undefined;
    importEverything(&sink);
    _ = try apex.createSamplingPort("sampling_out", 16, .source, apex.second);
    _ = try apex.createSamplingPort("sampling_in", 16, .destination, apex.second);
    _ = try apex.createLogbook("faults", 8, 3, 2);
    try apex.createErrorHandler(handle, 8192);
    try apex.start(try apex.createProcess(.{
        .name = apex.toName("worker"),
        .entry_point = work,
        .stack_size = 5000,
        .base_priority = 12,
        .period = apex.infinite_time_value,
        .time_capacity = apex.infinite_time_value,
        .deadline = .soft,
    }));
    try apex.setPartitionMode(.normal);
}
