"""Builds the autopilot, flies it on JSBSim's Cessna for ten minutes, and plots the flight.

In each step the aircraft's instruments are written to a port, the module runs for one major frame,
and the aircraft flies for as long with the control surfaces that the module has set.
"""

import argparse
import shutil
import struct
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import jsbsim

import wasm653

FRAMES_PER_SECOND = 20
MODEL_STEPS_PER_FRAME = 5
CRASH_AT = 300
"""The second at which a garbled reading crashes the sensor partition."""
SELECTIONS = [(0, 4000, 90), (60, 4300, 90), (180, 4300, 180), (420, 4000, 135)]
"""From which second the pilot selects which altitude, in feet, and which heading."""
INSTRUMENTS = ["position/h-sl-ft", "attitude/psi-deg", "attitude/theta-deg", "attitude/phi-deg"]


class Sample(NamedTuple):
    second: float
    altitude: float
    heading: float
    pitch: float
    bank: float


@dataclass
class Flight:
    samples: list[Sample]
    events: list[wasm653.Event]


def build(folder: Path) -> Path:
    """Compiles the partitions into a folder, and gives the module's file there."""
    here = Path(__file__).parent
    for source in sorted(here.glob("*.c")):
        image = folder / f"{source.stem}.wasm"
        subprocess.run([wasm653.executable(), "cc", "-O2", "-g", source, "-o", image], check=True)
    return Path(shutil.copy(here / "autopilot.toml", folder))


def selected(second: float) -> tuple[int, int]:
    """Gives the altitude and the heading that are selected at a time."""
    _, altitude, heading = max(it for it in SELECTIONS if it[0] <= second)
    return altitude, heading


def cessna() -> jsbsim.FGFDMExec:
    """Gives the aircraft, trimmed for level flight at 100 knots, in light turbulence."""
    jsbsim.FGJSBBase().debug_lvl = 0  # type: ignore[no-untyped-call]
    aircraft = jsbsim.FGFDMExec(None)
    aircraft.load_model("c172p")
    aircraft.set_dt(1 / (FRAMES_PER_SECOND * MODEL_STEPS_PER_FRAME))
    aircraft["ic/h-sl-ft"], aircraft["ic/psi-true-deg"] = selected(0)
    aircraft["ic/vc-kts"] = 100
    aircraft.run_ic()
    aircraft["propulsion/set-running"] = -1
    aircraft["fcs/mixture-cmd-norm"] = 0.9
    aircraft["simulation/do_simple_trim"] = 1
    aircraft["simulation/randomseed"] = 653
    aircraft["atmosphere/turb-type"] = 3
    aircraft["atmosphere/turbulence/milspec/windspeed_at_20ft_AGL-fps"] = 25
    aircraft["atmosphere/turbulence/milspec/severity"] = 2
    return aircraft


def fly(config: Path, seconds: int = 600, cut_off_at: int | None = None) -> Flight:
    """Flies the selections. From `cut_off_at` on, the surfaces stay at their trim."""
    aircraft, samples = cessna(), []
    trim = aircraft["fcs/elevator-cmd-norm"], aircraft["fcs/aileron-cmd-norm"]
    with wasm653.Module(config, timeline=False) as module:
        for frame in range(seconds * FRAMES_PER_SECOND):
            second = frame / FRAMES_PER_SECOND
            readings = [aircraft[name] for name in INSTRUMENTS]
            samples.append(Sample(second, *readings))
            if second == CRASH_AT:
                readings[0] = float("nan")

            module.write_port("sensors.readings", struct.pack("<4f", *readings))
            module.write_port("guidance.selection", struct.pack("<2f", *selected(second)))
            module.run_frames(1)
            surfaces = module.read_port("control.surfaces")

            is_cut_off = cut_off_at is not None and second >= cut_off_at
            moved = struct.unpack("<2f", surfaces) if surfaces and not is_cut_off else (0, 0)
            aircraft["fcs/elevator-cmd-norm"] = trim[0] + moved[0]
            aircraft["fcs/aileron-cmd-norm"] = trim[1] + moved[1]
            for _ in range(MODEL_STEPS_PER_FRAME):
                aircraft.run()
        return Flight(samples, module.take_events())


def plot(flight: Flight, path: Path) -> None:
    """Draws the altitude, the heading and the bank, with what was selected."""
    from matplotlib.figure import Figure

    seconds, altitudes, headings, _, banks = zip(*flight.samples, strict=True)
    minutes = [second / 60 for second in seconds]
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    charts = figure.subplots(3, sharex=True)
    curves = {"altitude (ft)": altitudes, "heading (°)": headings, "bank (°)": banks}
    crashes = [event["time"] / 60e9 for event in flight.events if event["kind"] == "health"]
    for index, (chart, (name, values)) in enumerate(zip(charts, curves.items(), strict=True)):
        if index < 2:
            wanted = [selected(second)[index] for second in seconds]
            chart.plot(minutes, wanted, "--", color="grey", linewidth=1, label="selected")
        chart.plot(minutes, values, linewidth=1.2, label="flown")
        for minute in crashes:
            chart.axvline(minute, color="tab:red", linewidth=1, label="sensors crash and restart")
        chart.set_ylabel(name)
        chart.margins(x=0)
        chart.grid(alpha=0.25)
    charts[-1].set_xlabel("module time (minutes)")
    figure.legend(*charts[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, default=Path("flight.png"), help="the file to draw")
    parser.add_argument("--cut-off-at", type=int, metavar="SECOND", help="cut the autopilot off")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        flight = fly(build(Path(folder)), cut_off_at=arguments.cut_off_at)
    plot(flight, arguments.plot)
    print(f"Wrote {arguments.plot}")


if __name__ == "__main__":
    main()
