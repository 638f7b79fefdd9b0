"""SUMO moves two trains through a junction, and Towerman works its signals and calls its switch.

usage: junction.py [TOWERMAN [PLANT]]
"""
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.append(os.path.join(os.environ.setdefault("SUMO_HOME", "/usr/share/sumo"), "tools"))
import traci  # noqa: E402

HERE = Path(__file__).parent
OFFLINE = ["--xml-validation", "never"]
SIGNAL_AFTER = {"AT": "2R", "BT": "4R"}
STROKE_SECONDS = 4


class Junction:
    def __init__(self, tower):
        self.tower = tower
        self.now = 0
        self.occupied, self.standing, self.waiting = {}, {}, []
        self.lies, self.stroke = "normal", None
        for signal in SIGNAL_AFTER.values():
            traci.trafficlight.setRedYellowGreenState(signal, "r")
        self.ask(report="1", position=self.lies)

    def say(self, text):
        print(f"{self.now:3d} s  {text}")

    def ask(self, **request):
        """Sends a request, and carries its changes over to SUMO."""
        print(json.dumps(request), file=self.tower.stdin, flush=True)
        reply = json.loads(self.tower.stdout.readline())
        if not reply["ok"]:
            sys.exit(reply["error"]["message"])
        for change in reply["changes"]:
            if change["kind"] == "signal":
                self.say(f"signal {change['name']} shows {change['state']}")
                traci.trafficlight.setRedYellowGreenState(change["name"], "G" if change["proceed"] else "r")
            elif change["kind"] == "call" and change["state"] not in ("none", self.lies):
                self.stroke = (change["state"], self.now + STROKE_SECONDS)
        return reply

    def report_tracks(self):
        trains_on = {}
        for detector in traci.lanearea.getIDList():
            trains_on.setdefault(detector.split(".")[0], set()).update(traci.lanearea.getLastStepVehicleIDs(detector))
        # Arrivals go first, so that no train is ever out of sight.
        for track, trains in sorted(trains_on.items(), key=lambda item: not item[1]):
            if len(trains) > 1:
                sys.exit(f"two trains are on {track}")
            if self.occupied.get(track) != bool(trains):
                if trains or track in self.occupied:
                    self.say(f"train {min(trains)} enters {track}" if trains else f"{track} is clear")
                self.occupied[track] = bool(trains)
                self.ask(command=f"{'occupy' if trains else 'vacate'} {track}")
                if trains and track in SIGNAL_AFTER:
                    self.waiting.append(SIGNAL_AFTER[track])

    def move_switch(self):
        if self.stroke:
            side, arrival = self.stroke
            self.lies = side if self.now >= arrival else "none"
            if self.lies == side:
                self.stroke = None
                self.say(f"switch 1 lies {side}")
            self.ask(report="1", position=self.lies)

    def dispatch(self):
        """Asks for each train's route until it is given. Only the locking decides when that is."""
        for signal in list(self.waiting):
            self.ask(command=f"push {signal}")
            self.ask(command="exit east")
            if self.ask(get=f"{signal}.proceed")["value"]:
                self.waiting.remove(signal)

    def watch_trains(self):
        for train in traci.vehicle.getIDList():
            stands = traci.vehicle.getSpeed(train) == 0
            if stands != self.standing.get(train, False):
                self.say(f"train {train} {'stands' if stands else 'starts'} on {traci.vehicle.getRoadID(train)}")
            self.standing[train] = stands

    def step(self):
        traci.simulationStep()
        self.now += 1
        self.ask(advance=1000)
        self.report_tracks()
        self.move_switch()
        self.dispatch()
        self.watch_trains()


def main(program="towerman", plant=HERE / "plant.lua"):
    command = [program, "run", "--json", "--host-field", plant]
    with tempfile.TemporaryDirectory() as folder, \
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as tower:
        network = os.path.join(folder, "junction.net.xml")
        subprocess.run(["netconvert", *OFFLINE, "--no-internal-links", "-n", HERE / "nodes.xml", "-e", HERE / "edges.xml",
                        "-o", network], check=True, stdout=subprocess.DEVNULL)
        traci.start(["sumo", *OFFLINE, "--no-step-log", "-n", network, "-a", str(HERE / "trains.xml")])
        try:
            junction = Junction(tower)
            while traci.simulation.getMinExpectedNumber() > 0:
                if junction.now > 600:
                    sys.exit("the trains are stuck")
                junction.step()
        finally:
            traci.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
