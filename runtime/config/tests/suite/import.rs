//! ARINC 653 XML in the classic and the 2015 schema becomes a configuration that passes `check`.

use wasm653_internal_config::import::{Imported, import_xml};

use crate::configuration::{assert_shows, read};
use crate::marked::{assert_refused, edited, mistakes};

pub const CLASSIC: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<ARINC_653_Module ModuleName="rig">
  <Partition PartitionIdentifier="7" PartitionName="nav" Criticality="LEVEL_B">
    <Sampling_Port Name="fix" Direction="SOURCE" MaxMessageSize="0x20"/>
    <Queueing_Port Name="log" Direction="SOURCE" MaxMessageSize="8 " MaxNbMessage="4"/>
  </Partition>
  <Partition PartitionIdentifier="9" PartitionName="map ">
    <Sampling_Port Name="fix_in" Direction="DESTINATION" MaxMessageSize="32"/>
  </Partition>
  <Partition_Memory PartitionIdentifier="7">
    <Memory_Requirements SizeBytes="0x100000"/>
    <Memory_Requirements SizeBytes="2097152"/>
  </Partition_Memory>
  <Module_Schedule ScheduleIdentifier="4" ScheduleName="taxi" MajorFrameSeconds="0.002">
    <Partition_Schedule PartitionName="nav" PeriodSeconds="0.002" PeriodDurationSeconds="0.001" ChangeAction="WARM_START">
      <Window_Schedule WindowStartSeconds="0" WindowDurationSeconds="1.0E-3"/>
    </Partition_Schedule>
  </Module_Schedule>
  <Module_Schedule ScheduleIdentifier="5" ScheduleName="fly" MajorFrameSeconds=" 0.0010" InitialModuleSchedule="true">
    <Partition_Schedule PartitionName="nav" PeriodSeconds="0.001" PeriodDurationSeconds="0.0003" SetModuleSchedule="true">
      <Window_Schedule WindowStartSeconds="0.0" WindowDurationSeconds="0.0003" PartitionPeriodStart="true"/>
    </Partition_Schedule>
    <Partition_Schedule PartitionIdentifier="9" PeriodSeconds="0.001" PeriodDurationSeconds="0.0005">
      <Window_Schedule WindowStartSeconds="0.0003" WindowDurationSeconds="0.0005"/>
    </Partition_Schedule>
  </Module_Schedule>
  <Connection_Table>
    <Channel ChannelName="position">
      <Source><Standard_Partition PartitionName="nav" PortName="fix"/></Source>
      <Destination><Standard_Partition PartitionName="map" PortName="fix_in"/></Destination>
    </Channel>
  </Connection_Table>
  <Partition_HM_Table/>
</ARINC_653_Module>
"#;

const MODERN: &str = r#"<a:MODULE xmlns:a="urn:example" Name="bay">
  <a:Partitions>
    <a:Partition>
      <a:PartitionDefinition Name="fuelPump" Identifier="3"/>
      <a:PartitionPeriodicity Period="50000000" Duration="10000000 "/>
      <a:MemoryRegions><a:MemoryRegion Size="4194304"/></a:MemoryRegions>
      <a:PartitionPorts><a:PartitionPort>
        <a:SamplingPort Name="level" MaxMessageSize="4" Direction="DESTINATION"/>
      </a:PartitionPort></a:PartitionPorts>
    </a:Partition>
  </a:Partitions>
  <a:Schedules>
    <a:PartitionTimeWindow PartitionNameRef="fuelPump" Offset="5000000" Duration="10000000" PeriodicProcessingStart="false"/>
  </a:Schedules>
  <a:HealthMonitoring>
    <a:SystemErrors>
      <a:SystemError ErrorIdentifier="1" Description="late"/>
      <a:SystemError ErrorIdentifier="2" Description="Stack exhausted"/>
      <a:SystemError ErrorIdentifier="3" Description="bus parity"/>
    </a:SystemErrors>
    <a:MultiPartitionHM TableName="all">
      <a:ErrorAction ErrorIdentifierRef="2" ErrorLevel="MODULE" ModuleRecoveryAction="RESET"/>
    </a:MultiPartitionHM>
    <a:PartitionHM TableName="Fuel pump table" MultiPartitionHMTableNameRef="all">
      <a:ErrorAction ErrorIdentifierRef="1" ErrorLevel="PROCESS" ErrorCode="DEADLINE_MISSED" PartitionRecoveryAction="WARM_RESTART"/>
    </a:PartitionHM>
  </a:HealthMonitoring>
</a:MODULE>
"#;

pub fn import(xml: impl AsRef<[u8]>) -> anyhow::Result<Imported> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, xml)?;
    import_xml(file.path())
}

/// Checks what the TOML holds, and that each note is also in a comment.
#[track_caller]
pub fn assert_imports(xml: &str, parts: &[&str], notes: &[&str]) -> String {
    let Imported { toml, notes: given } = import(xml).unwrap();
    for part in parts {
        assert!(toml.contains(part), "{part:?} is not in:\n{toml}");
    }
    for note in notes {
        let note = given
            .iter()
            .find(|it| it.contains(note))
            .unwrap_or_else(|| panic!("{note:?} is not in {given:#?}"));
        assert!(toml.contains(&format!("#   {note}\n")));
    }
    read(&toml).unwrap();
    toml
}

#[test]
fn the_classic_schema_converts_exactly() {
    let imported = import(CLASSIC).unwrap();
    assert_eq!(imported.notes, ["line 3: Criticality of <Partition> has no counterpart"]);
    assert_shows(
        &imported.toml,
        &[
            "module rig: tick 100us",
            "schedule fly (id 5, initial): major frame 1ms",
            "0ms 300us nav periodic start\n300us 500us map periodic start\n800us 200us (idle)\n",
            "nav 1ms 300us 30.0% may set the schedule\n",
            "nav 2ms 1ms 50.0% WARM_START on a switch to it\nmap 1ms 500us 0.0% no window\n",
            "nav 7 3MiB 144B nav.wasm\n",
            "map 9 16MiB 48B map.wasm\n",
            "position sampling 32B nav.fix -> map.fix_in\n",
            "nav.log queuing 4 x 8B, hold nav.log -> (none)\n",
        ],
    );
}

#[test]
fn the_2015_schema_gets_a_major_frame_and_its_health_tables() {
    let health = "deadline_missed = \"warm_start\"\nstack_overflow = \"reset\"\n";
    let notes = [
        "major frame is taken to be 50ms",
        "no window of \"fuelPump\" is a periodic start",
        "error 2 (Stack exhausted) is taken to be STACK_OVERFLOW",
        "line 19: error 3 (bus parity) is none of the standard's",
    ];
    let toml = assert_imports(MODERN, &[health], &notes);
    assert_shows(
        &toml,
        &["5ms 10ms fuelPump periodic start", "fuelPump 3 4MiB", "(none) -> fuelPump.level"],
    );
}

#[test]
fn the_2015_schema_may_state_its_frame_its_schedule_and_who_sets_it() {
    let stated = "<a:Schedules MajorFrameDuration='150000000' ScheduleIdentifier='4'>";
    let xml = edited(MODERN, "<a:Schedules>", stated);
    let xml = edited(&xml, "Identifier=\"3\"", "Identifier='3' SetModuleSchedule='true'");
    let xml = edited(&xml, "Duration=\"10000000 \"", "");
    let imported = import(xml).unwrap();
    assert!(imported.notes.iter().all(|it| !it.contains("frame")), "{:#?}", imported.notes);
    assert_shows(&imported.toml, &["(id 4, initial): major frame 150ms", "may set the schedule"]);
}

/// `CLASSIC` with a state for each description and list of levels. In state `n`, the errors 1, 2
/// and so on have those levels, and `nav` answers error 1 with the `n`th action.
fn with_states(states: &[(&str, &[&str])]) -> String {
    let (mut system, mut own) = (String::new(), String::new());
    for (id, ((description, levels), action)) in
        states.iter().zip(["IGNORE", "COLD_START", "WARM_START"]).enumerate()
    {
        system += &format!("<System_State_Entry SystemState='{id}' Description='{description}'>");
        for ((level, code), error) in
            levels.iter().zip(["NUMERIC_ERROR", "STACK_OVERFLOW"]).zip(1..)
        {
            system += &format!(
                "<Error_ID_Level ErrorIdentifier='{error}' ErrorLevel='{level}' ErrorCode='{code}'/>"
            );
        }
        system += "</System_State_Entry>";
        own += &format!(
            "<System_State_Entry SystemState='{id}'>\
             <Error_ID_Action ErrorIdentifier='1' Action='{action}'/></System_State_Entry>"
        );
    }
    let tables = format!(
        "<System_HM_Table>{system}</System_HM_Table>\
         <Partition_HM_Table PartitionName='nav'>{own}</Partition_HM_Table>"
    );
    edited(CLASSIC, "<Partition_HM_Table/>", &tables)
}

#[test]
fn the_state_with_process_errors_is_chosen_whatever_its_description() {
    let xml =
        with_states(&[("process execution", &["MODULE"]), ("init", &["PROCESS", "PARTITION"])]);
    let toml = assert_imports(
        &xml,
        &[
            "numeric_error = \"cold_start\"\nstack_overflow = { level = \"partition\", action = \"idle\" }",
        ],
        &["state 0 (process execution) is left out", "gives STACK_OVERFLOW an action"],
    );
    assert!(!toml.contains("is chosen"), "{toml}");
}

#[test]
fn an_ambiguous_choice_of_state_is_said() {
    for (states, action, note) in [
        (
            [("a", &["PROCESS", "MODULE"][..]), ("b", &["PROCESS", "PROCESS"]), ("c", &["MODULE"])],
            "numeric_error = \"cold_start\"",
            "states 0 and 1 have errors at PROCESS level, so state 1 (b) is chosen",
        ),
        (
            [("running", &["MODULE"]), ("b", &["PARTITION"]), ("c", &["PARTITION"])],
            "action = \"cold_start\"",
            "no state has errors at PROCESS level, so state 1 (b) is chosen",
        ),
    ] {
        assert_imports(&with_states(&states), &[action], &[note]);
    }
}

#[test]
fn classic_health_tables_map_the_state_in_which_processes_run() {
    let tables = r#"
      <System_HM_Table>
        <System_State_Entry SystemState="1" Description="partition init"/>
        <System_State_Entry SystemState="2" Description="process execution">
          <Error_ID_Level ErrorIdentifier="5" ErrorLevel="PROCESS" ErrorCode="MEMORY_VIOLATION"/>
          <Error_ID_Level ErrorIdentifier="6" ErrorLevel="PARTITION" Description="divide by 0"/>
          <Error_ID_Level ErrorIdentifier="7" ErrorLevel="MODULE" Description="power lost"/>
        </System_State_Entry>
      </System_HM_Table>
      <Module_HM_Table><System_State_Entry SystemState="2">
        <Error_ID_Action ErrorIdentifier="7" Action="RESET"/>
      </System_State_Entry></Module_HM_Table>
      <Partition_HM_Table PartitionName="nav">
        <System_State_Entry SystemState="1"><Error_ID_Action ErrorIdentifier="5" Action="IDLE"/></System_State_Entry>
        <System_State_Entry SystemState="2">
          <Error_ID_Action ErrorIdentifier="5" Action="COLD_START"/>
          <Error_ID_Action ErrorIdentifier="0x6" Action="IDLE"/>
          <Error_ID_Action ErrorIdentifier="99" Action="IDLE"/>
        </System_State_Entry>
      </Partition_HM_Table>"#;
    assert_imports(
        &edited(CLASSIC, "<Partition_HM_Table/>", tables),
        &[
            "[module.health]\npower_fail = \"reset\"\n",
            "numeric_error = { level = \"partition\", action = \"idle\" }\nmemory_violation = \"cold_start\"\n",
        ],
        &["state 1 (partition init) is left out", "error 99 is none of the standard's"],
    );
}

#[test]
fn what_cannot_carry_over_is_noted_and_the_rest_passes_check() {
    let outside = "<Channel><Source><Standard_Partition PartitionName='nav' PortName='log'/></Source>\
                   <Destination><Pseudo_Partition Name='bus'/></Destination></Channel></Connection_Table>";
    for (old, new, part, note) in [
        (
            "<Connection_Table>",
            "<Vendor><X/></Vendor><Connection_Table>",
            "",
            "<Vendor> in <ARINC_653_Module>",
        ),
        ("<Source>", "oops<Source>", "", "line 29: stray text in <Channel>"),
        (
            "</Connection_Table>",
            "<Channel ChannelIdentifier='-1'/></Connection_Table>",
            "",
            "does not join two",
        ),
        (
            "</Connection_Table>",
            outside,
            "[[partition.port]]\nname = \"log\"",
            "<Pseudo_Partition>",
        ),
        ("\"0x20\"", "'16'", "smaller_ports = true", "smaller than another end"),
        ("\"2097152\"", "'0'", "memory = \"2MiB\"", "a memory of 1MiB becomes 2MiB"),
        ("\"4\" ScheduleName", "'0' ScheduleName", "id = 1\n", "the identifier 0 is out of range"),
        ("\"1.0E-3\"", "'0.0010000000000000002'", "tick = \"100us\"", "is rounded to 1ms"),
    ] {
        assert_imports(&edited(CLASSIC, old, new), &[part], &[note]);
    }
}

#[test]
fn every_window_stays_on_its_own_cores() {
    let xml = r#"<ARINC_653_Module>
      <Partition PartitionName="wide"><PartitionConfiguration Cores="2"/></Partition>
      <Partition PartitionName="roamer"><PartitionConfiguration Cores="1"/></Partition>
      <Module_Schedule MajorFrameSeconds="0.02">
        <Partition_Schedule PartitionName="wide">
          <Window_Schedule WindowIdentifier="1" WindowStartSeconds="0" WindowDurationSeconds="0.01"/>
          <WindowConfiguration WindowIdentifier="1" Cores="2;0"/>
        </Partition_Schedule>
        <Partition_Schedule PartitionName="roamer">
          <Window_Schedule WindowIdentifier="1" WindowStartSeconds="0" WindowDurationSeconds="0.01"/>
          <WindowConfiguration WindowIdentifier="1" Cores="1"/>
          <Window_Schedule WindowIdentifier="2" WindowStartSeconds="0.01" WindowDurationSeconds="0.01"/>
        </Partition_Schedule>
      </Module_Schedule>
      <AIR_Configuration RequiredCores="2"/>
    </ARINC_653_Module>"#;
    let parts = [
        "[module]\ncores = 3\n",
        "image = \"wide.wasm\"\ncores = 2\n",
        "\"wide\", offset = \"0ms\", duration = \"10ms\", cores = [2, 0] }",
        "\"roamer\", offset = \"0ms\", duration = \"10ms\", cores = [1] }",
        "\"roamer\", offset = \"10ms\", duration = \"10ms\" }",
    ];
    assert_imports(
        xml,
        &parts,
        &["line 6: the module has 2 cores", "line 12: no <WindowConfiguration>"],
    );

    let xml = edited(MODERN, "Identifier=\"3\"", "Identifier='3' Affinity='1'");
    assert_imports(&xml, &["cores = 2\n", "cores = [1] }"], &[]);
}

#[test]
fn a_mistake_of_the_file_is_left_for_check_to_name() {
    let xml = edited(CLASSIC, "WindowStartSeconds=\"0.0003\"", "WindowStartSeconds='0.0002'");
    let error = read(&import(xml).unwrap().toml).unwrap_err().to_string();
    assert!(error.contains("\"map\" from 200us to 700us overlaps"), "{error}");
}

#[test]
fn text_from_the_file_cannot_add_keys() {
    let xml = edited(CLASSIC, "\"taxi\"", "'ta&quot;x\\i'");
    let xml = edited(
        &xml,
        "<Partition_HM_Table/>",
        "<System_HM_Table><System_State_Entry SystemState='1'/>\
         <System_State_Entry SystemState='2&#10;[[partition]]'/></System_HM_Table>",
    );
    assert_shows(&assert_imports(&xml, &[], &["state 2 [[partition]]"]), &["schedule ta\"x\\i "]);
}

#[test]
fn the_encoding_is_the_one_that_the_file_marks_or_declares() {
    let xml = edited(CLASSIC, "\"rig\"", "'été'");
    let latin: Vec<u8> = edited(&xml, "UTF-8", "ISO-8859-1").chars().map(|it| it as u8).collect();
    let utf16 = format!("\u{feff}{xml}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mislabelled = edited(&xml, "UTF-8", "UTF-16").replace('\n', "\r\n").into_bytes();
    let commented = [xml.as_bytes(), b"<!-- \xe9t\xe9 -->"].concat();
    for bytes in [latin, utf16, mislabelled, commented] {
        assert_eq!(import(bytes).unwrap().toml, import(&xml).unwrap().toml);
    }
    assert_imports(&xml, &["name = \"été\""], &[]);
}

#[test]
fn hostile_files_and_other_dialects_are_refused() {
    let attributes: String = (0..1000).map(|index| format!(" a{index}='>'")).collect();
    for (xml, words) in [
        ("»<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>".to_owned(), "has a DTD"),
        (format!("{}»{}", "<a><!--</a>-->".repeat(64), "<a>".repeat(100_000)), "more than 64 deep"),
        (format!("»<a{attributes}/>"), "more than 256 attributes"),
        ("»<SystemDescription/>".to_owned(), "<SystemDescription> is not the root"),
        ("»<MODULE><Applications/></MODULE>".to_owned(), "<MODULE> is not the root"),
        ("»<ARINC_653_Module/>".to_owned(), "has no <Partition>"),
        ("<ARINC_653_Module>»".to_owned(), "ends inside an element"),
    ] {
        assert_refused(&xml, &[words], |xml| import(xml));
    }
}

mistakes! { CLASSIC, |xml| import(xml);
    tags_match: "</Partition>" => "»</Partitio>", "malformed XML";
    a_number_is_a_number: "\"0.002\"" => "'»0,002'", "MajorFrameSeconds is \"0,002\"";
    a_direction_is_known: "\"SOURCE\"" => "'»OUT'", "use SOURCE or DESTINATION";
    a_port_has_a_size: "<Sampling_Port Name=\"fix\" Direction=\"SOURCE\" MaxMessageSize=\"0x20\"" =>
        "»<Sampling_Port Name='fix' Direction='SOURCE'", "has no MaxMessageSize";
    a_reference_names_a_partition: "<Partition_Schedule PartitionName=\"nav\"" =>
        "»<Partition_Schedule PartitionName='nave'", "did you mean \"nav\"?";
    a_channel_names_a_port: "<Standard_Partition PartitionName=\"map\" PortName=\"fix_in\"" =>
        "»<Standard_Partition PartitionName='map' PortName='fixin'", "did you mean \"fix_in\"?";
    a_port_faces_the_right_way: "<Standard_Partition PartitionName=\"map\" PortName=\"fix_in\"" =>
        "»<Standard_Partition PartitionName='nav' PortName='fix'", "its Direction is not DESTINATION";
}
