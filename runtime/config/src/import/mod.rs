//! Turns an ARINC 653 XML configuration into a TOML one.
//!
//! Each schema has a reader that fills one model, which is then fitted to what wasm653 can run and
//! printed. Whatever no reader asked for becomes a note, so nothing is dropped in silence.

mod channels;
mod classic;
mod fit;
mod health;
mod include;
mod jetos;
mod model;
mod parse;
mod print;
mod schema2015;
mod states;
mod storage;
mod xml;

use std::path::Path;

use anyhow::Result;

/// A configuration made from XML.
pub struct Imported {
    /// The configuration. It opens with the notes, as comments.
    pub toml: String,
    /// What was left out, changed or inferred, a line each.
    pub notes: Vec<String>,
}

/// Reads a file in the classic `ARINC_653_Module` schema, the 2015 `MODULE` schema or JetOS's
/// dialect.
///
/// # Errors
///
/// If it is in none of them, or a value or reference in it makes no sense.
pub fn import_xml(path: impl AsRef<Path>) -> Result<Imported> {
    let texts = include::read(path.as_ref())?;
    let file = xml::File::parse(&texts)?;
    let root = file.root();
    let mut module = if root.is("ARINC_653_Module") {
        classic::read(root)?
    } else if root.is("MODULE")
        && root.descend(&["Partitions", "Partition", "PartitionDefinition"]).next().is_some()
    {
        schema2015::read(root)?
    } else if root.is("chpok-configuration") {
        jetos::read(root)?
    } else {
        return Err(root.error(
            format!("<{}> is not the root of a schema that wasm653 imports", root.name()),
            "it reads <ARINC_653_Module>, JetOS's <chpok-configuration>, and the 2015 <MODULE> \
             with a <PartitionDefinition> in each partition; export the module in one of those",
        ));
    };
    if module.partitions.is_empty() {
        let fix = "add the partitions, or include their files with XInclude";
        return Err(root.error("the module has no <Partition>", fix));
    }
    storage::read(&mut module, root)?;
    fit::to_wasm653(&mut module);
    let notes = file.notes();
    Ok(Imported { toml: print::toml(&module, &notes), notes })
}
