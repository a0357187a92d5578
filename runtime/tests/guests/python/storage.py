"""Uses volumes through Python's library and through APEX, a logbook and a memory block."""

import errno
import os
import shutil
from collections.abc import Callable
from pathlib import Path

import apex
from componentize_py_types import Err
from wit_world.imports import block_copies, file_system, logbook, memory_block
from wit_world.imports.types import ReturnCode


def errno_of(action: Callable[[], object]) -> int | None:
    try:
        action()
    except OSError as error:
        return error.errno
    return None


def use_library() -> None:
    os.makedirs("/data/a/b")
    with open("/data/a/tmp", "w") as file:
        file.write("x" * 40_000)
        file.flush()
        os.fsync(file.fileno())
    os.replace("/data/a/tmp", "/data/a/log")
    with open("/data/a/log", "a") as file:
        file.write("end")
    assert Path("/data/a/log").read_text() == "x" * 40_000 + "end"
    assert os.listdir("/data/a") == ["b", "log"]
    shutil.rmtree("/data/a")
    assert Path("/maps/map").read_text() == "north"
    assert errno_of(lambda: Path("/maps/map").write_text("")) == errno.EACCES
    assert errno_of(lambda: Path("/data/big").write_bytes(bytes(1 << 19))) == errno.EIO
    assert errno_of(lambda: os.truncate("/data/big", 1 << 19)) == errno.ENOSPC
    assert errno_of(lambda: Path("/data/../secret/map").read_text()) is not None
    os.remove("/data/big")


def use_services() -> None:
    file = file_system.open_new_file("/data/a")
    file_system.write_file(file, b"abcdef")
    assert file_system.seek_file(file, 2, file_system.FileSeek.SEEK_SET) == 2
    assert file_system.read_file(file, 3) == b"cde"
    file_system.resize_file(file, 5)
    assert file_system.get_file_status(file).size == 5
    file_system.sync_file(file)
    file_system.close_file(file)
    file_system.make_directory("/data/old")
    file_system.rename_file("/data/a", "/data/old/b")
    file_system.rename_directory("/data/old", "/data/new")
    directory = file_system.open_directory("/data/new")
    for _ in range(2):
        assert file_system.read_directory(directory) == ("b", file_system.EntryKind.FILE_ENTRY)
        file_system.rewind_directory(directory)
    file_system.sync_directory(directory)
    file_system.close_directory(directory)
    assert file_system.get_volume_status("/data").used_bytes == 1024
    file_system.remove_file("/data/new/b")
    file_system.remove_directory("/data/new")
    file = file_system.open_file("/maps/map", file_system.FileMode.READ)
    assert file_system.read_file(file, 9) == b"north"
    try:
        file_system.read_file(99, 1)
    except Err as error:
        assert error.value == file_system.FileError(ReturnCode.INVALID_PARAM, errno.EBADF)
    else:
        raise AssertionError("a bad id was read")


def use_logbook() -> None:
    book = logbook.create_logbook("faults", 8, 3, 2)
    assert logbook.get_logbook_id("faults") == book
    logbook.write_logbook(book, b"one")
    logbook.overwrite_logbook(book, b"two")
    message, _, code = logbook.read_logbook(book, 1)
    assert (message, code) == (b"one", ReturnCode.NO_ERROR)
    logbook.clear_logbook(book)
    assert logbook.get_logbook_status(book) == logbook.LogbookStatus(8, 3, 2, 0, 0, 0)


def main() -> None:
    use_library()
    use_services()
    use_logbook()
    assert memory_block.get_memory_block_status("table").size == 100
    block_copies.write_memory_block("table", 5, b"!")
    assert block_copies.read_memory_block("table", 3, 4) == b"th!\0"
    print("done")
    block_copies.write_memory_block("table", 100, b"!")


WitWorld = apex.partition(main)
