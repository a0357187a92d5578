//! Shared memory and logbooks, in each form that public files give them.

use crate::configuration::assert_shows;
use crate::import::{CLASSIC, assert_imports, import};
use crate::marked::{edited, mistakes};

const JETOS: &str = r#"<chpok-configuration>
  <Partitions>
    <Partition>
      <Definition Name="a"/>
      <Memory_Blocks><Memory_Block NameRef="table" UserAccess="READ_ONLY"/></Memory_Blocks>
      <Memory_Block Name="out" Size="4K" Access="RW"/>
      <Memory_Block Name="scratch" Size="16" Access="RW"/>
      <ARINC653_Logbooks>
        <Logbook Name="log" MaxMessageSize="8" MaxNbLoggedMessages="9" MaxNbInProgressMessages="2"/>
      </ARINC653_Logbooks>
    </Partition>
    <Partition>
      <Definition Name="b"/>
      <Memory_Block Name="in" Size="4K" Access="R"/>
      <Memory_Block Name="scratch" Size="32" Access="RW"/>
    </Partition>
  </Partitions>
  <Schedule>
    <Slot Type="Partition" PartitionNameRef="a" Duration="5ms"/>
    <Slot Type="Partition" PartitionNameRef="b" Duration="5ms"/>
  </Schedule>
  <Memory_Blocks><Memory_Block Name="table" Size="0x100"/><Memory_Block Name="uart" Size="8"/></Memory_Blocks>
  <Shared_Memory_Blocks><Shared_Memory_Blocks_Entry>
    <Memory_Block_Ref PartitionNameRef="a" NameRef="out"/>
    <Memory_Block_Ref PartitionNameRef="b" NameRef="in"/>
  </Shared_Memory_Blocks_Entry></Shared_Memory_Blocks>
</chpok-configuration>"#;

#[test]
fn the_blocks_and_logbooks_of_jetos_carry_over() {
    let notes = ["\"in\" becomes \"out\"", "no partition has access to \"uart\""];
    let lines = [
        "log logbook 9 x 8B a\n",
        "table memory block 256B a read\n",
        "out memory block 4KiB a read_write, b read\n",
        "scratch memory block 16B a read_write\n",
        "scratch memory block 32B b read_write\n",
    ];
    assert_shows(&assert_imports(JETOS, &[], &notes), &lines);
}

#[test]
fn shared_memory_and_a_logbook_system_carry_over() {
    let more = r#"<SharedMemory Name="bus" Size="0x2000">
        <PartitionAccess PartitionIdentifier="7" Permissions="RW"/>
        <PartitionAccess PartitionIdentifier="9" Permissions="R"/>
      </SharedMemory>
      <LogbookSystem><LogicalDevice>
        <LogBook LogbookName="faults" OwnerPartitionName="map" MaxMessageSize="64"
                 MaxNBLoggedMessages="100" MaxNBInProgressMessages="4"/>
      </LogicalDevice></LogbookSystem>"#;
    let toml = assert_imports(&edited(CLASSIC, "<Partition_HM_Table/>", more), &[], &[]);
    let lines =
        ["bus memory block 8KiB nav read_write, map read\n", "faults logbook 100 x 64B map\n"];
    assert_shows(&toml, &lines);
}

mistakes! { JETOS, |xml| import(xml);
    a_reference_names_a_block: "<Memory_Block NameRef=\"table\"" =>
        "»<Memory_Block NameRef='tabel'", "did you mean \"table\"?";
    a_shared_block_is_declared: "<Memory_Block_Ref PartitionNameRef=\"b\"" =>
        "»<Memory_Block_Ref PartitionNameRef='a'", "has no block \"in\"";
    a_right_is_known: "\"READ_ONLY\"" => "'»NONE'", "is unknown";
}
