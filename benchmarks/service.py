"""What the service adds to the solver: accepting a batch, overhead per job, scaling, polls and memory.

    python -m benchmarks.service [--database-url URL --broker-url URL]

It starts a real `evacflow serve`, embedded unless the URLs of a scratch database and broker are given.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import evacflow
from evacflow.solver.solve import warm_up
from evacflow.writers.scenario_json import network_data, scenario_data
from service.examples.town import town
from tests.processes import Process, Service, eventually

CASES = Path(__file__).parents[2] / "shared" / "cases"


class Run(NamedTuple):
    """One batch. `busy` is from first start to last end, and `memory` a worker's megabytes over time."""

    accepted: float
    busy: float
    cpu: float
    polls: list[float]
    memory: list[float]


def scenario_named(name: str, cases: Path) -> tuple[str, evacflow.Scenario]:
    """A public case where it is present, else the synthetic town."""
    if (cases / f"{name}.json").exists():
        return name, evacflow.load(cases / f"{name}.json")
    return "the synthetic town", replace(evacflow.parse_scenario(town()), contraflow=False)


def horizons_near(scenario: evacflow.Scenario, count: int) -> list[int]:
    """Horizons that all differ, so that no result is reused."""
    return [(scenario.horizon or 0) + step for step in range(count)]


def solve_here(scenario: evacflow.Scenario, horizons: list[int]) -> tuple[float, float]:
    """The CPU seconds that solving these variations takes with no service, and then verifying them."""
    solving = verifying = 0.0
    for horizon in horizons:
        varied, started = replace(scenario, horizon=horizon), time.process_time()
        result, solved = evacflow.solve(varied, threads=1), time.process_time()
        evacflow.verify(varied, result)
        solving, verifying = solving + solved - started, verifying + time.process_time() - solved
    return solving, verifying


def run_batch(
    service: Service, workers: list[psutil.Process], scenario: evacflow.Scenario, count: int, pause: float
) -> Run:
    """Submit a batch, follow it to its end, and delete it."""
    network = service.post("networks", network_data(scenario.network))["id"]
    body = {
        "base": scenario_data(scenario, {"id": network}),
        "grid": {"horizon": horizons_near(scenario, count)},
    }
    cpu, started = cpu_seconds(workers), time.perf_counter()
    batch = service.post("batches", body)
    accepted = time.perf_counter() - started
    last = service.get("jobs", batch=batch["id"], per_page=1)["items"][0]["id"]
    polls: list[float] = []
    memory = []
    while batch["status"] in ("queued", "running"):
        time.sleep(pause)
        of_batch = len(polls) % 2
        started = time.perf_counter()
        answer = service.get(f"batches/{batch['id']}" if of_batch else f"jobs/{last}")
        polls.append(time.perf_counter() - started)
        batch = answer if of_batch else batch
        memory.append(workers[0].memory_info().rss / 2**20)
    cpu = cpu_seconds(workers) - cpu
    if batch["counts"]["succeeded"] != count:
        raise SystemExit(f"not every job succeeded: {batch['counts']}")
    pages = range(1, (count + 99) // 100 + 1)
    jobs = [
        job
        for page in pages
        for job in service.get("jobs", batch=batch["id"], page=page, per_page=100)["items"]
    ]
    first = min(datetime.fromisoformat(job["started_at"]) for job in jobs)
    end = max(datetime.fromisoformat(job["finished_at"]) for job in jobs)
    service.http.delete(f"batches/{batch['id']}").raise_for_status()
    return Run(accepted, (end - first).total_seconds(), cpu, polls, memory)


def cpu_seconds(processes: list[psutil.Process]) -> float:
    """What the processes have used so far."""
    return float(sum(sum(process.cpu_times()[:2]) for process in processes))


def p95(seconds: list[float]) -> str:
    """The 95th percentile, in words."""
    return f"{np.percentile(seconds, 95) * 1000:.1f} ms at p95 of {len(seconds)}"


def measure_small_jobs(service: Service, cases: Path, count: int, pause: float) -> None:
    """Many quick jobs on one worker."""
    name, scenario = scenario_named("city-anaheim", cases)
    solving, verifying = (
        part / count * 1000 for part in solve_here(scenario, horizons_near(scenario, count))
    )
    run = run_batch(service, service.ready_workers(), scenario, count, pause)
    each, cpu = run.busy / count * 1000, run.cpu / count * 1000
    print(f"{count:,} variations of {name}, one worker")
    print(f"  accepted in      {run.accepted:.2f} s")
    print(f"  each job         {each:.1f} ms, of which solving {solving:.1f} and verifying {verifying:.1f}")
    print(f"  overhead         {each - solving:.1f} ms with verifying; {cpu - solving:.1f} ms of CPU")
    print(f"  status polls     {p95(run.polls)}")
    early, middle = run.memory[len(run.memory) // 10], run.memory[len(run.memory) // 2]
    print(f"  worker memory    {early:.0f} MB at 10%, {middle:.0f} at 50%, {run.memory[-1]:.0f} at the end")


def measure_scaling(service: Service, second: Process, cases: Path, count: int, pause: float) -> None:
    """The same heavier jobs on one worker, then on two."""
    name, scenario = scenario_named("city-sketch-bounded", cases)
    one = run_batch(service, service.ready_workers(), scenario, count, pause)
    with second:
        two = run_batch(
            service, service.ready_workers() + eventually(second.ready_workers), scenario, count, pause
        )
    print(f"{count:,} variations of {name}")
    print(f"  one worker       {one.busy:.1f} s, {count / one.busy * 3600:,.0f} jobs an hour")
    print(f"  two workers      {two.busy:.1f} s, {one.busy / two.busy:.2f} times as fast")
    # Where two cores are threads of one, each slows the other, and no service could reach twice the speed.
    print(f"  the cores' limit {2 * one.cpu / two.cpu:.2f} times, from the CPU time that the same jobs took")
    print(f"  status polls     {p95(two.polls)}, with both busy")


def main() -> None:
    """Run the benchmark and print its figures."""
    parser = argparse.ArgumentParser(description="Measure a real service.")
    parser.add_argument("--database-url", default="", help="a scratch PostgreSQL database")
    parser.add_argument("--broker-url", default="", help="a Redis server")
    parser.add_argument("--cases", type=Path, default=CASES, help="the folder of the city-* cases")
    parser.add_argument("--small", type=int, default=1000, help="how many quick jobs")
    parser.add_argument("--large", type=int, default=150, help="how many heavier jobs")
    parser.add_argument("--pause", type=float, default=0.1, help="seconds between status polls")
    options = parser.parse_args()
    for scenario, result in warm_up():
        evacflow.verify(scenario, result)
    variables = {
        "EVACFLOW_DATABASE_URL": options.database_url,
        "EVACFLOW_BROKER_URL": options.broker_url,
        "EVACFLOW_KEY_PREFIX": "evacflow-benchmark:",
    }
    print(f"{'PostgreSQL' if options.database_url else 'SQLite'}, {psutil.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder), 1, variables) as service:
        eventually(service.ready_workers)
        measure_small_jobs(service, options.cases, options.small, options.pause)
        arguments = ["worker", "--concurrency", 1, "--data-dir", service.data_dir]
        measure_scaling(
            service,
            Process(arguments, Path(folder, "worker.log"), variables),
            options.cases,
            options.large,
            options.pause,
        )


if __name__ == "__main__":
    main()
