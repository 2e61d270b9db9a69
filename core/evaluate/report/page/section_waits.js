// How the jobs queued at the site, and how they queue on a simulated machine.

// As in simulate/recorded.cc: beyond this ratio, a simulation does not describe the site.
const EXPLAINED_RATIO = 5;

// What a reader must know before taking a simulated wait for the site's; nothing if they are close.
function distanceFromRecordedWaits() {
  const recorded = description.recorded_waits?.mean_s;
  if (!recorded) return false;
  const [nearest] = d3.sort(
    log.sketch.waits.map(({mean}) => mean),
    (mean) => Math.abs(Math.log((mean + 1) / (recorded + 1))),
  );
  return (
    Math.max(nearest, recorded) > Math.max(EXPLAINED_RATIO * Math.min(nearest, recorded), 60) &&
    `The site's recorded mean wait is ${formatDuration(recorded)}, and the nearest simulated one is ` +
      `${formatDuration(nearest)}. The simulated waits on this page do not describe this site: they ` +
      "only compare a model's jobs with the log's on one pool of processors."
  );
}

function waitFigure(policy, index) {
  const columnOf = (sketch) => sketch.waits[index];
  return {
    title: policy.heading,
    omitted:
      workloads.every(({sketch}) => columnOf(sketch).max <= 1) &&
      `no job has to wait on ${plural(description.procs, UNIT)}`,
    draw: (width) => cdfChart(WAIT, width, columnOf),
  };
}

function recordedWaitsGroup() {
  const waits = description.recorded_waits;
  if (!waits) return null;
  const column = report.frame.recorded_waits;
  const holds =
    waits.mean_held_s === undefined
      ? "The log does not say when jobs were eligible, so any holds are part of these waits."
      : `They count from when a job was eligible. Before that, jobs were held for ${formatDuration(waits.mean_held_s)} on average.`;
  return {
    title: "Recorded waits",
    about: `At the site, the mean wait was ${formatDuration(waits.mean_s)} and the median ${formatDuration(waits.median_s)}. ${holds}`,
    items: [
      {
        title: "As the log records them",
        omitted: column.max <= 1 && "no job in the log waited",
        draw: (width) => cdfChart(WAIT, width, (sketch) => (sketch === log.sketch ? column : null)),
      },
    ],
  };
}

function waitGroups() {
  const means = report.policies.map(
    ({title}, index) => `${formatDuration(log.sketch.waits[index].mean)} under ${title}`,
  );
  return [
    recordedWaitsGroup(),
    ...(description.waiting ? waitingGroups(description.waiting) : []),
    {
      title: "Simulated waits",
      about:
        `The jobs are run on ${plural(description.procs, UNIT)}, with exact runtimes as estimates. ` +
        `The log's simulated mean wait is then ${means.join(", and ")}. ` +
        "A curve starts at the share of jobs that do not wait; the lower it lies, the longer the waits.",
      items: report.policies.map(waitFigure),
    },
  ].filter(Boolean);
}
