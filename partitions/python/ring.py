"""One stop on the ring: adds its name to each message and passes it on."""

import apex
from wit_world.imports import partition, process, queuing
from wit_world.imports.types import PortDirection, QueuingDiscipline, ReturnCode

MESSAGE_SIZE = 64


@apex.entry_point
def relay() -> None:
    source, destination = queuing.get_queuing_port_id("out"), queuing.get_queuing_port_id("in")
    while True:
        text, code = queuing.receive_queuing_message(destination, apex.INFINITE_TIME)
        assert code == ReturnCode.NO_ERROR, code
        queuing.send_queuing_message(source, text + b" > python", apex.INFINITE_TIME)


def main() -> None:
    for name, direction in ("in", PortDirection.DESTINATION), ("out", PortDirection.SOURCE):
        queuing.create_queuing_port(name, MESSAGE_SIZE, 1, direction, QueuingDiscipline.FIFO)
    attributes = process.ProcessAttribute(
        name="relay",
        entry_point=relay,
        stack_size=8192,
        base_priority=10,
        period=apex.INFINITE_TIME,
        time_capacity=apex.INFINITE_TIME,
        deadline=process.Deadline.SOFT,
    )
    process.start(process.create_process(attributes))
    partition.set_partition_mode(partition.OperatingMode.NORMAL)


WitWorld = apex.partition(main)
