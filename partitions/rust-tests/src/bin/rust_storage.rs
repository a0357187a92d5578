//! Uses the SDK's logbooks, files and memory blocks, and `std::fs` on the same volumes. Prints "done".

use std::fs;
use std::io::{ErrorKind, Read, Seek, SeekFrom, Write};

use wasm653_sdk::file_system::{self, Directory, Entry, File, Mode};
use wasm653_sdk::logbook::{self, Logbook, Sizes};
use wasm653_sdk::memory_block::MemoryBlock;
use wasm653_sdk::prelude::*;

const SIZES: Sizes =
    Sizes { max_message_size: 8, max_logged_messages: 3, max_in_progress_messages: 2 };

fn use_logbook() -> Result<(), Error> {
    let (book, mut room) = (Logbook::from_name("faults")?, [0; 8]);
    assert_eq!(book.read(0, &mut room)?, None);
    book.write(b"one")?;
    book.write(b"two")?;
    assert_eq!(book.write(b"three"), Err(Error::NotAvailable));
    book.overwrite(b"three")?;
    assert_eq!(book.read(0, &mut room)?, Some(logbook::Entry::InProgress(b"three")));
    Wasm653::timed_wait(Duration::from_millis(20))?;
    assert_eq!(book.read(1, &mut room)?, Some(logbook::Entry::Complete(b"one")));
    assert_eq!((book.status().sizes, book.status().logged), (SIZES, 2));
    book.clear()
}

fn use_services() -> file_system::Result {
    file_system::make_directory("/data/old")?;
    let file = File::create_new("/data/old/a")?;
    file.write(b"abcdef")?;
    file.resize(5)?;
    assert_eq!(file.seek(SeekFrom::End(-3))?, 2);
    assert_eq!(file.read(&mut [0; 8])?, b"cde");
    assert_eq!((file.status()?.position, file.status()?.changes), (5, 2));
    file.sync()?;
    file.close()?;
    file_system::rename_directory("/data/old", "/data/new")?;
    file_system::rename_file("/data/new/a", "/data/new/b")?;
    assert_eq!(fs::read("/data/new/b").unwrap(), b"abcde");

    let directory = Directory::open("/data/new")?;
    assert_eq!((directory.read()?, directory.read()?), (Some(Entry::File("b".into())), None));
    directory.rewind()?;
    directory.sync()?;
    drop(directory);
    let error = File::open("/maps/map", Mode::ReadWrite).unwrap_err();
    assert_eq!(error.code, Error::InvalidConfig);
    assert_eq!(std::io::Error::from(error).kind(), ErrorKind::PermissionDenied);
    let status = file_system::volume_status("/data")?;
    assert_eq!((status.total, status.used, status.access), (1 << 18, 1024, Mode::ReadWrite));
    file_system::remove_file("/data/new/b")?;
    file_system::remove_directory("/data/new")
}

fn use_std() -> std::io::Result<()> {
    fs::create_dir_all("/data/a/b")?;
    for number in 0..300 {
        fs::File::create(format!("/data/a/b/an entry with a long name {number}"))?;
    }
    assert_eq!(fs::read_dir("/data/a/b")?.count(), 300);
    fs::remove_dir_all("/data/a")?;

    // The usual way to replace a file in one step, with the new one still open.
    fs::write("/data/settings", "old")?;
    let mut file = fs::File::options().read(true).write(true).create_new(true).open("/data/tmp")?;
    file.write_all(b"new")?;
    file.sync_all()?;
    fs::rename("/data/tmp", "/data/settings")?;
    file.seek(SeekFrom::Start(1))?;
    assert_eq!(file.read(&mut [0; 8])?, 2);
    assert_eq!(fs::read_to_string("/data/settings")?, "new");

    assert_eq!(fs::read_to_string("/maps/map")?, "north");
    assert_eq!(fs::write("/maps/map", "").unwrap_err().kind(), ErrorKind::PermissionDenied);
    assert_eq!(
        fs::write("/data/big", vec![0; 1 << 18]).unwrap_err().kind(),
        ErrorKind::StorageFull
    );
    assert!(!fs::exists("/secret")?);
    Ok(())
}

fn main() {
    wasm653_sdk::run(|context| {
        Logbook::create("faults", SIZES)?;
        ProcessBuilder::aperiodic("user").spawn(context, || {
            use_logbook().unwrap();
            use_services().unwrap();
            use_std().unwrap();
            // By now the heap has grown past the block.
            let (block, mut room) = (MemoryBlock::from_name("table").unwrap(), [1; 7]);
            block.write(5, b"!");
            block.read(0, &mut room);
            assert_eq!(
                (&room, block.bytes().len(), block.mode()),
                (b"north!\0", 100, Mode::ReadWrite)
            );
            println!("done");
        })?;
        Ok(())
    })
}
