<a:MODULE xmlns:a="urn:example" Name="bay">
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
