"""plain_easy.cc as a study would write it, with NumPy and Numba. It takes and prints the same."""

import sys
import time

import numba
import numpy as np
import numpy.typing as npt

Column = npt.NDArray[np.int64]


def starts(submit: Column, runtime: Column, size: Column, estimate: Column, free: int) -> Column:
    start = np.full(len(submit), -1)
    queue, running = [0][:0], [0][:0]  # Numba must see the lists' type.
    arrived = 0
    while arrived < len(submit) or queue:
        now = submit[arrived] if arrived < len(submit) else 1 << 62
        for job in running:
            now = min(now, start[job] + runtime[job])
        for place in range(len(running) - 1, -1, -1):
            if start[running[place]] + runtime[running[place]] == now:
                free += size[running.pop(place)]
        while arrived < len(submit) and submit[arrived] == now:
            queue.append(arrived)
            arrived += 1
        shadow, extra, place = -1, 0, 0
        while place < len(queue):
            job = queue[place]
            held_then = size[job] if 0 <= shadow < now + estimate[job] else 0
            if size[job] <= free and held_then <= extra:
                free, extra, start[job] = free - size[job], extra - held_then, now
                running.append(queue.pop(place))
                continue
            place += 1
            if shadow < 0:
                ends = np.array([start[other] + estimate[other] for other in running])
                extra = free - size[job]
                for index in np.argsort(ends):
                    if extra < 0 or ends[index] == shadow:
                        shadow, extra = ends[index], extra + size[running[index]]
    return start


def main() -> None:
    table = np.loadtxt(sys.argv[2], np.int64, comments=";", usecols=(1, 3, 4, 8))
    submit, runtime, size, requested = table.T.copy()
    runtime = np.maximum(runtime, 1)
    jobs = submit, runtime, size, np.maximum(requested, runtime)
    compiled = numba.njit(starts)
    compiled(*(column[:1] for column in jobs), int(sys.argv[1]))
    begin = time.perf_counter()
    start = compiled(*jobs, int(sys.argv[1]))
    print(len(start) / (time.perf_counter() - begin), (start - submit).mean())


if __name__ == "__main__":
    main()
