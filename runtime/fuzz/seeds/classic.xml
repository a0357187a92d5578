<?xml version="1.0" encoding="UTF-8"?>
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
