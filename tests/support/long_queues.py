"""Invented logs with long queues: a large array, or users who are held to a few running jobs."""

import collections
import heapq
import random

START = 1_704_067_200
Job = collections.namedtuple("Job", "submit runtime size request user")


def everyday_jobs(rng, days, procs, load, users=30):
    """Users who each submit a few like jobs at a time."""
    habits = [(2 ** rng.randrange(5), rng.uniform(6, 8.5)) for _ in range(users)]
    jobs, work = [], 0
    while work < load * procs * days * 86400:
        user = rng.randrange(users)
        (size, scale), time = habits[user], rng.randrange(days * 86400)
        for _ in range(rng.choice([1, 1, 2, 4])):
            runtime = min(int(rng.lognormvariate(scale, 0.7)) + 1, 43200)
            request = 14400 if scale < 7.2 and runtime < 14400 else 43200
            jobs.append(Job(time, runtime, size, request, user))
            time, work = time + rng.randrange(120), work + size * runtime
    return jobs


def array(rng, user, tasks, time, runtime=3600, spread=0.2, gap=0.0):
    return [Job(int(time + gap * task), max(int(runtime * rng.lognormvariate(0, spread)), 1), 1,
                4 * runtime, user) for task in range(tasks)]


def sweeps(rng, days, users=25):
    """Users who each submit some dozens or hundreds of like jobs now and then."""
    jobs = []
    for user in range(users):
        time, scale = rng.expovariate(1 / 200_000), rng.uniform(6, 8)
        while time < days * 86400:
            tasks = int(rng.lognormvariate(3.5, 1)) + 1
            runtime = int(rng.lognormvariate(scale, 0.4))
            jobs += array(rng, user, tasks, time, runtime, 0.4, gap=1)
            time += rng.expovariate(1 / 200_000)
    return jobs


def starts(jobs, procs, most_running=None, fair=False):
    """Each job's start. Jobs start in order, or if `fair` the user with the least running goes
    first. Only a user at `most_running` jobs is passed over."""
    queues, running = collections.defaultdict(collections.deque), collections.Counter()
    ends, found, arrived = [], {}, 0
    while len(found) < len(jobs):
        now = min(ends[0][0] if ends else 1e18,
                  jobs[arrived].submit if arrived < len(jobs) else 1e18)
        while ends and ends[0][0] == now:
            job = jobs[heapq.heappop(ends)[1]]
            procs += job.size
            running[job.user] -= 1
        while arrived < len(jobs) and jobs[arrived].submit == now:
            queues[jobs[arrived].user].append(arrived)
            arrived += 1
        while heads := [(running[user] * fair, queue[0]) for user, queue in queues.items()
                        if queue and running[user] != most_running]:
            index = min(heads)[1]
            job = jobs[index]
            if job.size > procs:
                break
            found[queues[job.user].popleft()] = now
            procs -= job.size
            running[job.user] += 1
            heapq.heappush(ends, (now + job.runtime, index))
    return [found[index] for index in range(len(jobs))]


def swf(jobs, procs, **rules):
    jobs = sorted(jobs, key=lambda job: job.submit)
    rows = (f"{number} {job.submit} {start - job.submit} {job.runtime} {job.size} -1 -1 {job.size} "
            f"{job.request} -1 1 {job.user + 1} -1 -1 -1 -1 -1 -1\n"
            for number, (job, start) in enumerate(zip(jobs, starts(jobs, procs, **rules)), 1))
    return f"; MaxProcs: {procs}\n; UnixStartTime: {START}\n" + "".join(rows)


def capped_users(seed, days=150):
    return swf(sweeps(random.Random(seed), days), 512, most_running=4)


def large_array(seed, tasks=50_000, gap=0.0, days=400, **rules):
    """The array comes when a fifth of the time is left."""
    rng = random.Random(seed)
    everyday = everyday_jobs(rng, days, 100, 0.5)
    return swf(everyday + array(rng, 99, tasks, 0.8 * days * 86400, gap=gap), 100, **rules)


def several_arrays(seed, days=200):
    """About one a week, of 300 to 4,000 tasks."""
    rng = random.Random(seed)
    jobs = everyday_jobs(rng, days, 100, 0.35)
    for number in range(int(days / 6.6)):
        jobs += array(rng, 50 + number % 4, rng.choice([300, 1000, 4000]), number * 6.6 * 86400,
                      runtime=rng.choice([900, 3600]))
    return swf(jobs, 100)
