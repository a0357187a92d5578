//! Calls every service for storage, and reports "done".

const std = @import("std");
const apex = @import("apex");

pub const panic = apex.panic;

var room: [16]u8 = undefined;

fn expect(what: []const u8, holds: bool) void {
    if (!holds) @panic(what);
}

fn same(one: []const u8, other: []const u8) bool {
    return std.mem.eql(u8, one, other);
}

fn useLogbook() !void {
    const book = try apex.getLogbookId("faults");
    try apex.writeLogbook(book, "one");
    try apex.writeLogbook(book, "two");
    expect("full", apex.writeLogbook(book, "three") == error.NotAvailable);
    try apex.overwriteLogbook(book, "three");
    const newest = apex.readLogbook(book, 0, &room);
    expect("newest", same(newest.message, "three") and newest.write_status == .in_progress);
    try apex.timedWait(apex.second / 50);
    const oldest = apex.readLogbook(book, 1, &room);
    expect("oldest", same(oldest.message, "one") and oldest.write_status == .complete);
    const status = try apex.getLogbookStatus(book);
    expect("logbook status", status.max_nb_logged_messages == 3 and status.nb_logged_messages == 2);
    try apex.clearLogbook(book);
    expect("cleared", apex.readLogbook(book, 0, &room).code == .no_action);
}

fn useFile() !void {
    const file = try apex.openNewFile("/data/a");
    try apex.writeFile(file, "abcdef");
    try apex.resizeFile(file, 5);
    expect("seek", try apex.seekFile(file, -4, .seek_end) == 1);
    expect("read", same(try apex.readFile(file, room[0..3]), "bcd"));
    const status = try apex.getFileStatus(file);
    expect("file status", status.position == 4 and status.size == 5 and status.nb_of_changes == 2);
    try apex.syncFile(file);
    try apex.closeFile(file);
    expect("reader", apex.openFile("/maps/map", .read_write) == error.EACCES);
}

fn useDirectory() !void {
    try apex.makeDirectory("/data/old");
    try apex.renameFile("/data/a", "/data/old/b");
    try apex.renameDirectory("/data/old", "/data/new");
    const directory = try apex.openDirectory("/data/new");
    for (0..2) |_| {
        const entry = try apex.readDirectory(directory);
        expect("entry", same(entry.directory_entry[0..2], "b\x00") and entry.entry_kind == .file_entry);
        try apex.rewindDirectory(directory);
    }
    try apex.syncDirectory(directory);
    try apex.closeDirectory(directory);
    const status = try apex.getVolumeStatus("/data");
    expect("volume", status.total_bytes == 1 << 18 and status.used_bytes == 1024 and status.media == .nonvolatile);
    try apex.removeFile("/data/new/b");
    try apex.removeDirectory("/data/new");
}

fn useAll() !void {
    try useLogbook();
    try useFile();
    try useDirectory();
    const block = try apex.getMemoryBlockStatus("table");
    expect("block", same(block.addr[0..5], "north") and block.mode == .read_write);
    apex.report("done", .{});
}

fn work() callconv(.c) void {
    useAll() catch |err| @panic(@errorName(err));
}

pub fn main() !void {
    _ = try apex.createLogbook("faults", 8, 3, 2);
    try apex.start(try apex.createProcess(.{
        .name = apex.toName("user"),
        .entry_point = work,
        .stack_size = 16384,
        .base_priority = 10,
        .period = apex.infinite_time_value,
        .time_capacity = apex.infinite_time_value,
        .deadline = .soft,
    }));
    try apex.setPartitionMode(.normal);
}
