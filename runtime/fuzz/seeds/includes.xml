<chpok-configuration xmlns:xi="http://www.w3.org/2001/XInclude">
  <Partitions><xi:include href="1.xml" parse="xml"/></Partitions>
  <Schedule>
    <Slot Type="Partition" PartitionNameRef="pump" Duration="4ms" PeriodicProcessingStart="true"/>
    <Slot Type="Spare" Duration="1s"/>
  </Schedule>
</chpok-configuration>
<Partition xmlns:xi="http://www.w3.org/2001/XInclude">
  <Definition Identifier="1" Name="pump"/>
  <Memory Bytes="3M"/>
  <ARINC653_Ports><Sampling_Port Name="out" Direction="SOURCE" MaxMessageSize="8"/></ARINC653_Ports>
  <xi:include href="2.xml"/>
</Partition>
<HM_Table>
  <Error Code="X" Level="PARTITION" ErrorCode="NUMERIC_ERROR" Action="WARM_START"/>
</HM_Table>
