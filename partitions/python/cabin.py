"""A plant model: a cabin that its heater warms and the air outside cools."""

import struct

import apex
from wit_world.imports import buffer, partition, process, sampling, time
from wit_world.imports.types import PortDirection, QueuingDiscipline, ReturnCode

PERIOD = 20 * apex.MILLISECOND
OUTSIDE = -9.0
# How far above the outside the heater holds the cabin at full power.
HEATER_RISE = 60.0
# The part of the way to equilibrium that the cabin goes in one period.
RESPONSE = 0.05

DOUBLE = struct.Struct("<d")


@apex.entry_point
def simulate() -> None:
    heater = sampling.get_sampling_port_id("heater")
    sensor = sampling.get_sampling_port_id("temperature")
    readings = buffer.get_buffer_id("readings")
    temperature = OUTSIDE
    while True:
        message, _, code = sampling.read_sampling_message(heater)
        power = DOUBLE.unpack(message)[0] if code == ReturnCode.NO_ERROR else 0.0
        temperature += RESPONSE * (OUTSIDE + HEATER_RISE * power - temperature)
        sampling.write_sampling_message(sensor, DOUBLE.pack(temperature))
        buffer.send_buffer(readings, DOUBLE.pack(temperature), apex.INFINITE_TIME)
        time.periodic_wait()


@apex.entry_point
def log() -> None:
    readings = buffer.get_buffer_id("readings")
    shown = None
    while True:
        message, _ = buffer.receive_buffer(readings, apex.INFINITE_TIME)
        degrees = round(DOUBLE.unpack(message)[0])
        if degrees != shown:
            print(f"cabin at {degrees} C")
            shown = degrees


def start(name: str, entry_point: int, priority: int, period: int) -> None:
    attributes = process.ProcessAttribute(
        name=name,
        entry_point=entry_point,
        stack_size=8192,
        base_priority=priority,
        period=period,
        time_capacity=period,
        deadline=process.Deadline.SOFT,
    )
    process.start(process.create_process(attributes))


def main() -> None:
    sampling.create_sampling_port("heater", DOUBLE.size, PortDirection.DESTINATION, PERIOD)
    sampling.create_sampling_port("temperature", DOUBLE.size, PortDirection.SOURCE, PERIOD)
    buffer.create_buffer("readings", DOUBLE.size, 16, QueuingDiscipline.FIFO)
    start("simulate", simulate, priority=20, period=PERIOD)
    start("log", log, priority=10, period=apex.INFINITE_TIME)
    partition.set_partition_mode(partition.OperatingMode.NORMAL)


WitWorld = apex.partition(main)
