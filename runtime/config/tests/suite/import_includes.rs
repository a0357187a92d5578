//! JetOS's dialect, and the included files in which it keeps its partitions.

use std::fs;

use tempfile::TempDir;
use wasm653_internal_config::import::{Imported, import_xml};

use crate::configuration::assert_shows;
use crate::marked::{assert_refused, edited};

const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

const MAIN: &str = "<chpok-configuration xmlns:xi='http://www.w3.org/2001/XInclude'>
  <Partitions>
    <xi:include href='fuel%20pump/part.xml' parse='xml'/>
    <Partition>
      <Definition Identifier='1' Name='gauge'/>
      <ARINC653_Ports>
        <Sampling_Port Name='in' Direction='DESTINATION' MaxMessageSize='8'/>
      </ARINC653_Ports>
    </Partition>
  </Partitions>
  <Schedule>
    <Slot Type='Partition' PartitionNameRef='pump' Duration='4ms' PeriodicProcessingStart='true'/>
    <Slot Type='Network' Duration='1000000'/>
    <Slot Type='Partition' PartitionNameRef='gauge' Duration='2ms' PeriodicProcessingStart='true'/>
    <Slot Type='Spare' Duration='1s'/>
  </Schedule>
  <Connection_Table><Channel>
    <Source><Standard_Partition PartitionName='pump' PortName='out'/></Source>
    <Destination><Standard_Partition PartitionName='gauge' PortName='in'/></Destination>
  </Channel></Connection_Table>
</chpok-configuration>";

const PUMP: &str = "<Partition xmlns:xi='http://www.w3.org/2001/XInclude'>
  <Definition Identifier='1' Name='pump'/>
  <Memory Bytes='3M' Heap='1024K'/>
  <Threads Count='3'/>
  <ARINC653_Buffers Count='2' Data_Size='64'/>
  <ARINC653_Ports><Sampling_Port Name='out' Direction='SOURCE' MaxMessageSize='8'/></ARINC653_Ports>
  <xi:include href='../health.xml'/>
</Partition>";

const HEALTH: &str = "<HM_Table>
  <Error Code='X' Level='PARTITION' ErrorCode='NUMERIC_ERROR' Action='WARM_START'/>
</HM_Table>";

/// A folder with a file of its own, and the module's files in `module` below it.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        fs::create_dir_all(folder.0.path().join("module/fuel pump")).unwrap();
        folder.write("../outside.xml", PUMP);
        folder.write("fuel pump/part.xml", PUMP);
        folder.write("health.xml", HEALTH);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join("module").join(name), text).unwrap();
    }

    fn import(&self, main: &str) -> anyhow::Result<Imported> {
        self.write("main.xml", main);
        import_xml(self.0.path().join("module/main.xml"))
    }

    /// Checks the refusal of the main file with these attributes on its include.
    #[track_caller]
    fn assert_refuses(&self, attributes: &str, words: &str) {
        let old = "<xi:include href='fuel%20pump/part.xml' parse='xml'";
        let main = edited(MAIN, old, &format!("»<xi:include {attributes}"));
        assert_refused(&main, &[words], |main| self.import(main));
    }

    fn error(&self) -> String {
        self.import(MAIN).err().unwrap().to_string()
    }
}

#[test]
fn a_jetos_module_is_read_with_the_files_that_it_includes() {
    let Imported { toml, notes } = Folder::new().import(MAIN).unwrap();
    assert_shows(
        &toml,
        &[
            "major frame 1.007s",
            "0ms 4ms pump periodic start\n4ms 1ms (idle)\n5ms 2ms gauge periodic start\n",
            "pump 1 4MiB",
            "gauge 2 16MiB",
            "pump.out -> gauge.in",
        ],
    );
    assert!(toml.contains("numeric_error = { level = \"partition\", action = \"warm_start\" }"));
    assert!(toml.contains("[partition.limits]\nprocesses = 3\nbuffers = 2\n"));
    let expected = [
        "line 5: the identifier 1 is taken, so \"gauge\" gets a free one",
        "line 13: a slot of the type Network becomes idle time",
        "fuel pump/part.xml, line 5: Data_Size of <ARINC653_Buffers> has no counterpart",
    ];
    assert_eq!(notes.iter().map(|it| it.replace('\\', "/")).collect::<Vec<_>>(), expected);
}

#[test]
fn only_whole_xml_files_below_the_folder_are_included() {
    let folder = Folder::new();
    let outside = folder.0.path().join("outside.xml");
    for href in [
        "../outside.xml",
        "fuel pump/../../outside.xml",
        "%2e%2e/outside.xml",
        outside.to_str().unwrap(),
        &format!("file://{}", outside.display()),
    ] {
        folder.assert_refuses(&format!("href='{href}'"), "is not a file below the main file's");
    }
    folder.assert_refuses("href='health.xml' parse='text'", "parse=\"text\" is not read");
    folder.assert_refuses("href='health.xml' xpointer='a'", "a part of a file");
    folder.assert_refuses("href='health.xml' xml:base='..'", "xml:base");
    folder.assert_refuses("", "has no href");
    folder.assert_refuses("href='absent.xml'", "cannot read the included file absent.xml");
    folder.assert_refuses("href='fuel pump'", "not a regular file");
    folder.assert_refuses("href='main.xml'", "main.xml includes itself");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(outside, folder.0.path().join("module/link.xml")).unwrap();
        folder.assert_refuses("href='link.xml'", "a link out of the main file's folder");
    }
}

#[test]
fn includes_are_bounded_in_depth_number_and_size() {
    let folder = Folder::new();
    let including = |name: &str, times| {
        format!("<a {XI}>{}</a>", format!("<xi:include href='{name}'/>").repeat(times))
    };
    folder.write("health.xml", &including("0.xml", 1));
    (0..9).for_each(|it| {
        folder.write(&format!("{it}.xml"), &including(&format!("{}.xml", it + 1), 1))
    });
    assert!(folder.error().contains("limit of 8 deep"));
    folder.write("0.xml", "<a/>");
    folder.write("health.xml", &including("0.xml", 1025));
    assert!(folder.error().contains("limit of 1024 files"));
    folder.write("0.xml", &format!("<a/>{}", " ".repeat(1 << 20)));
    assert!(folder.error().contains("or 16MiB"));
}

#[test]
fn a_mistake_in_an_included_file_is_placed_in_that_file() {
    let folder = Folder::new();
    folder.write("fuel pump/part.xml", &edited(PUMP, "'3M'", "'lots'"));
    assert!(folder.error().contains("part.xml:3:18: Bytes is \"lots\""), "{}", folder.error());
}
