"""A partition with one periodic process."""

import itertools

import apex
from wit_world.imports import partition, process, time

PERIOD = 20 * apex.MILLISECOND


@apex.entry_point
def greet() -> None:
    for count in itertools.count(1):
        print(f"hello {count} from Python")
        time.periodic_wait()


def main() -> None:
    attributes = process.ProcessAttribute(
        name="greeter",
        entry_point=greet,
        stack_size=64 * 1024,
        base_priority=10,
        period=PERIOD,
        time_capacity=PERIOD,
        deadline=process.Deadline.SOFT,
    )
    process.start(process.create_process(attributes))

    # This ends initialisation, and returns only if it fails.
    partition.set_partition_mode(partition.OperatingMode.NORMAL)


WitWorld = apex.partition(main)
