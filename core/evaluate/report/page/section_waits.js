// How the jobs queue on a simulated machine.

function waitFigure(title, scheduler) {
  const columnOf = (sketch) => sketch.waits[scheduler];
  return {
    title,
    omitted:
      workloads.every(({sketch}) => columnOf(sketch).max <= 1) &&
      `no job has to wait on ${plural(description.procs, "processor")}`,
    draw: (width) => cdfChart(WAIT, width, columnOf),
  };
}

function waitGroups() {
  const mean = (scheduler) => formatDuration(log.sketch.waits[scheduler].mean);
  return [
    {
      title: "Simulated waits",
      about:
        `The jobs are run on ${plural(description.procs, "processor")}, with exact runtimes as estimates. ` +
        `The log's mean wait is then ${mean("easy")} under EASY, and ${mean("fcfs")} under FCFS. ` +
        "A curve starts at the share of jobs that do not wait; the lower it lies, the longer the waits.",
      items: [
        waitFigure("EASY backfilling", "easy"),
        waitFigure("First come, first served (FCFS)", "fcfs"),
      ],
    },
  ];
}
