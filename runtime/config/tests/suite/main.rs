//! Tests of reading configurations and importing XML. None of them runs a module.

mod configuration;
mod configuration_mistakes;
mod cores;
mod import;
mod import_includes;
mod import_storage;
mod marked;
mod shortfall;
mod storage;
