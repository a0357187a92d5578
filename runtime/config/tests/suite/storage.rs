//! Volumes, logbooks and memory blocks in a configuration.

use std::fs;

use wasm653_internal_config::Description;

use crate::configuration::{assert_shows, read};
use crate::marked::{assert_refused, edited, mistakes};

const STORES: &str = r#"
[[partition]]
name = "control"
image = "a.wasm"
period = "20ms"
duration = "5ms"

[[partition.logbook]]
name = "faults"
max_message_size = 64
max_logged_messages = 100
max_in_progress_messages = 4

[[volume]]
name = "data"
size = "8MiB"
access = { control = "read_write" }

[[memory_block]]
name = "terrain"
size = 100
access.control = "read"
"#;

#[test]
fn check_shows_the_storage() {
    let lines = ["/data volume 8MiB control read_write\n", "faults logbook 100 x 64B control\n"];
    assert_shows(STORES, &lines);
    assert_shows(STORES, &["terrain memory block 100B control read\n"]);
}

#[test]
fn the_caller_of_from_toml_gives_the_first_bytes_of_a_block() {
    let text = edited(STORES, "size = 100", "size = 100\nfrom = »'Cargo.toml'");
    let read = |text: &str, length| {
        let file = |path: &str| Ok(if path == "Cargo.toml" { vec![7; length] } else { vec![] });
        Description::from_toml(text, file)
    };
    let description = read(&text.replace('»', ""), 100).unwrap();
    assert_eq!(*description.kernel.storage.memory_blocks[0].contents, [7; 100]);
    assert_refused(&text, &["larger than the limit of 100B"], |text| read(text, 101));
}

#[test]
fn a_from_in_a_file_starts_at_its_folder_and_must_fit() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("big"), [0; 101]).unwrap();
    for (old, new, words) in [
        ("size = 100", "size = 100\nfrom = »'big'", "larger than the limit of 100B"),
        ("size = 100", "size = 100\nfrom = »'.'", "not a regular file"),
        ("\"8MiB\"", "512\nfrom = »'no such folder'", "cannot read"),
        ("\"8MiB\"", "512\nfrom = »'.'", "holds more than the 512B"),
    ] {
        assert_refused(&edited(STORES, old, new), &[words], |text| {
            fs::write(folder.path().join("a.toml"), text).unwrap();
            Description::load(&folder.path().join("a.toml"))
        });
    }
}

mistakes! { STORES, read;
    a_volume_is_one_component: "\"data\"" => "»'a/b'", "cannot be the name of a volume";
    a_volume_is_not_hidden: "\"data\"" => "»'.wasm653'", "cannot be the name of a volume";
    volumes_differ_by_more_than_case: "read_write\" }" =>
        "read\" }\n[[volume]]\nname = »'DATA'", "is already used on line 15";
    a_volume_has_a_bounded_size: "\"8MiB\"" => "»'2GiB'", "out of range";
    access_names_a_partition: "{ control" => "{ »contrl", "did you mean \"control\"?";
    a_right_is_known: "\"read_write\"" => "»'write'", "unknown right";
    a_text_has_no_folder_for_a_volume_to_start_from: "size = \"8MiB\"" =>
        "size = '8MiB'\nfrom = »'src'", "has no folder to start from", "absolute path";
    a_logbook_buffers_something: "messages = 4" => "messages = »0", "out of range";
    logbooks_have_their_own_names: "[[volume]]" =>
        "[[partition.logbook]]\nname = »'FAULTS'\n[[volume]]", "is already used";
    a_partition_can_tell_its_blocks_apart: "control = \"read\"" =>
        "control = 'read'\n[[memory_block]]\nname = »'TERRAIN'\nsize = 1\naccess.control = 'read'", "is already used";
    storage_is_bounded: "[[partition.logbook]]\nname = \"faults\"\nmax_message_size = 64\nmax_logged_messages = 100" =>
        "»[[partition.logbook]]\nname = 'a'\nmax_message_size = '1MiB'\nmax_logged_messages = 9000",
        "the limit is 4GiB";
}
