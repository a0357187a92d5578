"""The autopilot keeps the aircraft within its limits, through the crash of its sensors."""

from pathlib import Path

import pytest
from fly import CRASH_AT, SELECTIONS, Flight, Sample, build, fly, selected

SECONDS_TO_SETTLE = 90


def is_within_limits(it: Sample) -> bool:
    altitude, heading = selected(it.second)
    is_settled = not any(0 <= it.second - at < SECONDS_TO_SETTLE for at, *_ in SELECTIONS[1:])
    is_on_course = abs(it.altitude - altitude) < 50 and abs(it.heading - heading) < 10
    return abs(it.bank) < 30 and abs(it.pitch) < 15 and (is_on_course or not is_settled)


@pytest.fixture(scope="module")
def config(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return build(tmp_path_factory.mktemp("autopilot"))


@pytest.fixture(scope="module")
def flight(config: Path) -> Flight:
    return fly(config)


def test_the_aircraft_stays_within_its_limits(flight: Flight) -> None:
    assert flight.samples[-1].second > 599
    assert next((it for it in flight.samples if not is_within_limits(it)), None) is None


def test_only_the_sensors_crash_and_the_autopilot_engages_again(flight: Flight) -> None:
    [crash] = [event for event in flight.events if event["kind"] == "health"]
    assert (crash["partition"], crash["action"]) == ("sensors", "COLD_START")
    said = [it for it in flight.events if it["kind"] == "output" and it["partition"] == "control"]
    assert [it["text"] for it in said] == ["engaged", "no air data: holding the trim", "engaged"]
    assert (
        CRASH_AT * 1e9 <= crash["time"] < said[1]["time"] < said[2]["time"] < (CRASH_AT + 4) * 1e9
    )


def test_the_aircraft_leaves_its_limits_with_the_autopilot_cut_off(config: Path) -> None:
    # The selection does not change in this time, so a trimmed aircraft has only to stay as it is.
    start, end = CRASH_AT, SELECTIONS[-1][0]
    samples = fly(config, seconds=end, cut_off_at=start).samples
    assert all(is_within_limits(it) for it in samples if it.second < start)
    assert not all(is_within_limits(it) for it in samples)


def test_two_flights_are_identical(config: Path, flight: Flight) -> None:
    assert fly(config) == flight
