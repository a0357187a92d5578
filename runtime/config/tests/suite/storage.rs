//! Volumes, logbooks and memory blocks in a configuration.

use crate::configuration::{assert_shows, read};
use crate::marked::mistakes;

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

mistakes! { STORES, read;
    a_volume_is_one_component: "\"data\"" => "»'a/b'", "cannot be the name of a volume";
    a_volume_is_not_hidden: "\"data\"" => "»'.wasm653'", "cannot be the name of a volume";
    volumes_differ_by_more_than_case: "read_write\" }" =>
        "read\" }\n[[volume]]\nname = »'DATA'", "is already used on line 15";
    a_volume_has_a_bounded_size: "\"8MiB\"" => "»'2GiB'", "out of range";
    access_names_a_partition: "{ control" => "{ »contrl", "did you mean \"control\"?";
    a_right_is_known: "\"read_write\"" => "»'write'", "unknown right";
    a_folder_exists: "size = \"8MiB\"" => "size = 512\nfrom = »'no such folder'", "cannot read";
    a_logbook_buffers_something: "messages = 4" => "messages = »0", "out of range";
    logbooks_have_their_own_names: "[[volume]]" =>
        "[[partition.logbook]]\nname = »'FAULTS'\n[[volume]]", "is already used";
    a_block_holds_its_file: "size = 100" => "size = 100\nfrom = »'Cargo.toml'", "larger than the limit of 100B";
    a_partition_can_tell_its_blocks_apart: "control = \"read\"" =>
        "control = 'read'\n[[memory_block]]\nname = »'TERRAIN'\nsize = 1\naccess.control = 'read'", "is already used";
    storage_is_bounded: "[[partition.logbook]]\nname = \"faults\"\nmax_message_size = 64\nmax_logged_messages = 100" =>
        "»[[partition.logbook]]\nname = 'a'\nmax_message_size = '1MiB'\nmax_logged_messages = 9000",
        "the limit is 4GiB";
}
