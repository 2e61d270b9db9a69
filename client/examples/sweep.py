"""A parameter sweep: how the mean wait under FCFS grows with the offered load.

    python3 sweep.py [LOG]

With a log, the sweep uses a model of it; without one, the built-in lublin99.
"""

import argparse
import heapq
import statistics

import jobcast


def mean_wait_s(stream: jobcast.JobStream) -> float:
    """Each job starts, in order, as soon as enough processors are free."""
    free, now = stream.header.options.procs, 0
    running: list[tuple[int, int]] = []
    waits = []
    for job in stream:
        now = max(now, job.submit_s)
        while free < job.size:
            end, size = heapq.heappop(running)
            free, now = free + size, max(now, end)
        free -= job.size
        heapq.heappush(running, (now + job.runtime_s, job.size))
        waits.append(now - job.submit_s)
    return statistics.fmean(waits)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", nargs="?")
    log = parser.parse_args().log
    with jobcast.local() as client:
        model = client.fit(log, "site").model.name if log else "lublin99"
        print("load  mean_wait_h  deviation_h")
        for load in (0.2, 0.35, 0.5):
            # The same seeds at every load give the same jobs, so only the load differs.
            waits = [mean_wait_s(client.generate(model, jobs=20_000, load=load, seed=seed)) / 3600
                     for seed in range(5)]
            print(f"{load:4}  {statistics.fmean(waits):11.2f}  {statistics.stdev(waits):11.2f}")


if __name__ == "__main__":
    main()
