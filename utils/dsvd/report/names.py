"""Plain names and units for options and summary keys."""

import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

# A unit follows its name, in brackets. Counts, shares and relative errors have none.
_NAMES = {
    "error.sum": "Relative error of the sums", "error.sigma": "Singular-value error",
    "error.subspace": "Subspace error", "error.orthogonality": "Orthogonality error",
    "error.reconstruction": "Reconstruction error", "error.edm": "Distance-matrix error",
    "error.position": "Relative position error", "error.rmse": "Position RMSE (input's unit)",
    "error.rms": "RMS error (data's unit)", "error.worst": "Largest error (data's unit)",
    "error.againstComplete": "Subspace error against the complete data",
    "outage": "Outages", "reboot": "Reboots",
    "error.statistic": "Error of the statistic", "cost.sums": "Scalars summed",
    "cost.airtimeSeconds": "Airtime (s)", "cost.energyJoules": "Energy (J)",
    "cost.busiestNodeJoules": "Busiest node's energy (J)", "cost.dutyCycle": "Radio duty cycle",
    "cost.lifetimeSeconds": "Battery lifetime (days)",
    "cost.tenthGoneSeconds": "Time until a tenth of the nodes were gone (days)",
    "cost.halfGoneSeconds": "Time until half of the nodes were gone (days)",
    "cost.availability": "Share of readings in a result",
    "churn": "Churn (reboots a node and day)", "downtime": "Mean downtime",
    "replace": "Delay of a new battery", "cost.simulatedSeconds": "Simulated time (s)",
    "cost.latencySeconds": "Mean latency (s)", "cost.storagePerNode": "Numbers stored per node",
    "cost.ackFrames": "ACK frames", "cost.ackAirtimeSeconds": "ACK airtime (s)",
    "cost.setUpFrames": "Set-up frames", "cost.setUpAirtimeSeconds": "Set-up airtime (s)",
    "cost.computeJoules": "Energy of computing (J)",
    "cost.joinSeconds": "Time to join (s)", "cost.firstSampleSeconds": "Time to first sample (s)",
    "cost.computeSeconds": "Busiest node's computing time (s)",
    "cost.numbersExchanged": "Numbers exchanged", "cost.numbersPassed": "Numbers passed on",
    "detection.pd": "Detection probability", "detection.pfa": "False-alarm probability",
    "detection.centralPd": "Centralized detection probability",
    "detection.positionError": "Median position error (m)",
    "detection.velocityError": "Median velocity error (m/s)",
    "detection.uncertainty": "Median standard error of a position (m)",
    "cost.realTimeShare": "Share of the signal kept up with", "sampleRate": "Sample rate (Hz)",
    "carrier": "Carrier (Hz)", "maxSpeed": "Fastest target (m/s)", "clutter": "Clutter (dB)",
    "referenceSnr": "Reference's SNR (dB)", "directSnr": "Direct path's SNR (dB)",
    "alarms.count": "Alarms", "alarms.share": "Share of readings with an alarm",
    "alarms.judged": "Readings judged", "network.range": "Radio range (m)",
    "perTrial.seconds": "Time per trial (s)", "perTrial.energyJoules": "Energy per trial (J)",
    "perTrial.sums": "Scalars summed per trial", "perTrial.framesSent": "Frames per trial",
    "wallSeconds": "Wall time (s)", "simulationWallSeconds": "Simulation's wall time (s)",
    "alarm": "Wanted share of false alarms", "arithmetic": "Arithmetic (bits)",
    "asymmetry": "Link asymmetry (dB)", "battery": "Battery (J)", "block": "Block (samples)",
    "burst": "Loss burst (frames)", "channelSpread": "Spread between channels (dB)",
    "clockDrift": "Clock drift (ppm)", "coherence": "Coherence time", "consensus": "Protocol",
    "degree": "Mean degree", "delay": "Link delay", "drift": "Subspace drift (rad/sample)",
    "fading": "Rician K (dB)", "fail": "Node deaths", "forget": "Forgetting factor",
    "interference": "Wi-Fi's share of the time", "loss": "Frame loss", "mac": "MAC",
    "mains": "Nodes on mains", "missing": "Share of ranges missing", "noise": "Range noise",
    "outliers": "Share of long ranges", "pfa": "False-alarm probability",
    "precision": "Precision (bits)", "range": "Radio range (m)", "replay": "Trace replay",
    "RngRun": "RngRun", "RngSeed": "RngSeed", "rounds": "Gossip rounds",
    "sensitivity": "Sensitivity (dBm)", "shadowing": "Shadowing (dB)", "side": "Side (m)",
    "sink": "Sink node", "snr": "SNR (dB)", "txPower": "Transmit power (dBm)",
    "window": "Window (samples)"}
DAY = 86400
_IN_DAYS = {key for key, name in _NAMES.items() if name.endswith("(days)")}
_UNITS = {"seconds": "s", "joules": "J"}
# Options whose values say what they are.
_SELF_NAMING = {"variant", "algorithm", "consensus", "radio", "topology", "schedule", "method",
                "detector", "mac", "cells"}


def _from_key(key: str) -> str:
    """cost.worstLatencySeconds is "Worst latency (s)"."""
    last = re.sub(r"^(ns3::(dsvd::)?|(cost|network|data|options?|result)\.)", "", key)
    words = [word if word.isupper() else word.lower()
             for word in re.split(r"[.:_]+|(?<=[a-z\d])(?=[A-Z])", last) if word]
    if words[:1] == ["error"]:
        words = [*words[1:], "error"]
    if len(words) > 1 and words[-1] in _UNITS:
        words[-1] = f"({_UNITS[words[-1]]})"
    text = " ".join(words)
    return text[:1].upper() + text[1:]


def spell(value: Any) -> str:
    """An option's value as the study has it; empty where a variant does not set it."""
    if pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Names:
    own: dict[str, str] = field(default_factory=dict)
    """The user's words for keys and for options' values."""

    def of(self, key: str) -> str:
        """With its unit, where it has one."""
        return self.own.get(key) or _NAMES.get(key) or _from_key(key)

    def parts(self, key: str) -> tuple[str, str]:
        """The name and the unit."""
        match = re.fullmatch(r"(.*) \(([^()]*)\)", self.of(key))
        return (match[1], match[2]) if match else (self.of(key), "")

    def scale(self, key: str) -> float:
        """What to multiply a result by to show it. Lifetimes are in days, unless labelled "(s)"."""
        return 1 / DAY if key in _IN_DAYS and self.parts(key)[1] != "s" else 1

    def convert(self, points: pd.DataFrame) -> pd.DataFrame:
        """The points with each result, and the ends of its intervals, in the unit to show."""
        return points.assign(**{column: points[column] * scale for column in points.columns
                                if (scale := self.scale(column.partition(" ")[0])) != 1})

    def value(self, option: str, value: Any) -> str:
        text = spell(value)
        return self.own.get(f"{option}:{text}") or self.own.get(text) or text or "default"

    def setting(self, option: str, value: Any) -> str:
        """Such as "raSvd1" or "Shadowing 4 dB"."""
        text = self.value(option, value)
        if option in _SELF_NAMING or text not in (spell(value), "default"):
            return text
        name, unit = self.parts(option)
        return f"{name} {text} {unit}".strip()

    def settings(self, points: pd.DataFrame, options: list[str]) -> pd.Series:
        """Names each point by its values of these options."""
        return pd.Series([", ".join(self.setting(name, point[name]) for name in options
                                    if spell(point[name]))
                          for point in points.to_dict("records")], index=points.index, dtype=object)
