//! Any bytes, as XML files that include each other, are refused or give TOML that has partitions.
//! Neither panics.
//!
//! Form feeds part the files, which are named `0.xml`, `1.xml` and so on.

#![no_main]

use wasm653_internal_config::import::import_xml;

libfuzzer_sys::fuzz_target!(|files: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    for (number, file) in files.split(|&byte| byte == b'\x0c').take(4).enumerate() {
        std::fs::write(folder.path().join(format!("{number}.xml")), file).unwrap();
    }
    if let Ok(imported) = import_xml(folder.path().join("0.xml")) {
        let tables: toml::Table = imported.toml.parse().unwrap();
        assert!(tables["partition"].is_array());
    }
});
