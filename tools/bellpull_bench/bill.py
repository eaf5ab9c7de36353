"""Dollars a month, from measured units and CPU time, stated mixes of traffic, and dated prices."""

import math
from collections import Counter
from typing import Any

from bellpull_bench import playback, samples, traffic, warm_calls
from bellpull_bench.rig import Rig
from bellpull_bench.tables import table
from bellpull_bench.traffic import Traffic
from bellpull_dev import template

MIXES = {
    **{f"Visits, {it:,}": traffic.visits(it) for it in (10_000, 1_000_000, 100_000_000)},
    "Open tabs": traffic.open_tabs(1_000_000, 10_000),
    "Open tabs, never idle": traffic.open_tabs(
        1_000_000, 10_000, pings=traffic.PINGS_IN_A_BUSY_DAY
    ),
}
ONE_CPU_MB = 1769
SOCKET_MESSAGES = {"push_events": 1, "subscribe_socket": 2, "ping_socket": 2}

# Assumed, not measured.
MS_A_CALL = 8
LOG_BYTES_AN_INVOCATION = 600
STORED_BYTES = 3 * 1500  # three months of a notification, with its copy in the index
SQS_POLLS = 5 * 3 * 60 * 24 * 30  # of one queue: five pollers, 20-second polls
PEAK_OVER_MEAN = 10
MS_A_WORKERS_CALL = 15  # with its CPU, at 512 MB
RECORD_BYTES = 3 * 250

# us-east-1, as published in 2026, with no free tier and no volume discount.
DOLLARS = {
    "invocations": 0.20 / 1e6,
    "GB-seconds": 0.0000166667,
    "HTTP requests": 1.00 / 1e6,
    "socket messages": 1.00 / 1e6,
    "socket minutes": 0.25 / 1e6,
    "read units": 0.125 / 1e6,
    "write units": 0.625 / 1e6,
    "GB stored and backed up": 0.25 + 0.20,
    "GB of logs": 0.50,
}
SQS_REQUEST, SES_MAIL = 0.40 / 1e6, 0.10 / 1000
_MONTH_SECONDS = 30 * 24 * 3600


def report(rig: Rig) -> None:
    functions = {name for mix in MIXES.values() for name in mix.invocations}
    once = {function: _for_one_invocation(rig, function) for function in sorted(functions)}
    used = [_for_a_month(mix, once) for mix in MIXES.values()]
    lines = {name: [price * it[name] for it in used] for name, price in DOLLARS.items()}
    lines["idle"] = [_idle()] * len(used)
    lines["six metrics"] = [6 * 0.30] * len(used)
    lines["total"] = [sum(column) for column in zip(*lines.values(), strict=True)]
    table(["Item", *MIXES], ([name, *(f"${it:,.2f}" for it in row)] for name, row in lines.items()))

    added = ([name, *(f"${1e6 * it:,.2f}" for it in _added_by(name))] for name in traffic.AWAY)
    table(["A million more of", "Bellpull's own work", "SES"], added)

    shares = [_shares_of_quotas(it) for it in used]
    table(
        ["Share of a quota at the peak", *MIXES],
        ([name, *(f"{it[name]:.3%}" for it in shares)] for name in shares[0]),
    )


def _shares_of_quotas(used: dict[str, float]) -> dict[str, float]:
    peak = {name: PEAK_OVER_MEAN * it / _MONTH_SECONDS for name, it in used.items()}
    return {
        "API Gateway, 10,000 a second": (peak["HTTP requests"] + peak["socket messages"]) / 10_000,
        "New sockets, 500 a second": peak["sockets"] / 500,
        "Lambda, 1,000 at once": peak["seconds"] / 1000,
        "Table, 40,000 write units a second": peak["write units"] / 40_000,
        "A new table, 4,000 write units a second": peak["write units"] / 4000,
    }


def _idle() -> float:
    alarms = len(template.resources("AWS::CloudWatch::Alarm"))
    secrets = len(template.resources("AWS::SecretsManager::Secret"))
    polled = sum("RedrivePolicy" in it for it in template.resources("AWS::SQS::Queue").values())
    return 0.10 * alarms + 0.40 * secrets + 3.00 + SQS_REQUEST * polled * SQS_POLLS


def _added_by(channel: str) -> tuple[float, float]:
    counted = traffic.AWAY[channel]
    used = {
        "invocations": counted["invocations"],
        "GB-seconds": counted["aws_calls"] * MS_A_WORKERS_CALL / 1000 * 512 / 1024,
        "read units": counted["read_units"],
        "write units": counted["write_units"],
        "GB stored and backed up": RECORD_BYTES / 1e9,
        "GB of logs": counted["invocations"] * LOG_BYTES_AN_INVOCATION / 1e9,
    }
    jobs = 3 * counted["jobs"] * SQS_REQUEST  # each is sent, received and deleted
    return jobs + sum(DOLLARS[name] * it for name, it in used.items()), SES_MAIL * (
        channel == "mail"
    )


def _for_a_month(mix: Traffic, once: dict[str, dict[str, float]]) -> dict[str, float]:
    used: Any = Counter()
    for function, times in mix.invocations.items():
        used.update({name: times * amount for name, amount in once[function].items()})
    return {
        **used,
        "sockets": mix.invocations["connect_socket"],
        "socket minutes": mix.socket_minutes,
        "GB stored and backed up": mix.notifications * STORED_BYTES / 1e9,
    }


def _for_one_invocation(rig: Rig, function: str) -> dict[str, float]:
    timed, units = warm_calls.measure(rig, function), _units(rig, function)
    memory = template.memory(function)
    ms = timed["handler"] * max(1, ONE_CPU_MB / memory) + MS_A_CALL * timed["aws_calls"]
    return {
        "invocations": 1,
        "seconds": math.ceil(ms) / 1000,
        "GB-seconds": math.ceil(ms) / 1000 * memory / 1024,
        "HTTP requests": function in {route.function for route in template.routes()},
        "socket messages": SOCKET_MESSAGES.get(function, 0),
        "read units": units["read_units"],
        "write units": units["write_units"],
        "GB of logs": LOG_BYTES_AN_INVOCATION / 1e9,
    }


def _units(rig: Rig, function: str) -> Any:
    job = {"mode": "usage", "event": samples.prepare(rig, function)}
    with playback.recording() as server:
        return rig.run(function, job, server.settings)
