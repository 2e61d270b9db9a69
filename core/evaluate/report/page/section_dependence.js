// How a job's quantities depend on one another, and on the jobs before it.

function classText(quantity, k) {
  if (quantity !== SIZE)
    return `${formatDuration(k === 0 ? 0 : 2 ** k)} to ${formatDuration(2 ** (k + 1))}`;
  return k === 0 ? "1" : `${formatCount(2 ** k)} to ${formatCount(2 ** (k + 1) - 1)}`;
}

function classCell(i, j, value, ...lines) {
  return {
    x1: 2 ** i,
    x2: 2 ** (i + 1),
    y1: 2 ** j,
    y2: 2 ** (j + 1),
    value,
    title: lines.join("\n"),
  };
}

function classAxes([x, xLabel], [y, yLabel]) {
  return (cells, width, height) => ({
    x: quantityAxis(
      x,
      d3.max(cells, (cell) => cell.x2),
      width,
      {label: xLabel},
    ),
    y: quantityAxis(
      y,
      d3.max(cells, (cell) => cell.y2),
      height,
      {upright: true, label: yLabel},
    ),
  });
}

function jointFigure(key, x, y) {
  const cellsOf = (sketch) =>
    sketch[key].map(([i, j, share]) =>
      classCell(
        i,
        j,
        share,
        `${x.name} ${classText(x, i)}`,
        `${y.name} ${classText(y, j)}`,
        `${formatShare(share)} of jobs`,
      ),
    );
  return {
    title: `${capitalised(x.name)} and ${y.name}`,
    omitted: whyNot(x, y),
    draw: (width) =>
      heatMaps(cellsOf, {
        width,
        axes: classAxes([x], [y]),
        colour: () => ({type: "log", domain: [1e-4, 0.1]}),
        ramp: {
          label: "share of jobs",
          ticks: [1e-4, 1e-3, 0.01, 0.1],
          tickFormat: (share) => formatShare(share),
        },
      }),
  };
}

function transitionFigure(key, quantity) {
  const cellsOf = (sketch) => {
    const totals = d3.rollup(
      sketch[key],
      (cells) => d3.sum(cells, (cell) => cell[2]),
      (cell) => cell[0],
    );
    return sketch[key].map(([i, j, share]) =>
      classCell(
        i,
        j,
        share / totals.get(i),
        `after ${classText(quantity, i)}`,
        `comes ${classText(quantity, j)}`,
        `${formatShare(share / totals.get(i))} of the time`,
      ),
    );
  };
  return {
    title: quantity.title,
    omitted: whyNot(quantity),
    draw: (width) =>
      heatMaps(cellsOf, {
        width,
        height: 290,
        axes: classAxes([quantity, "this job"], [quantity, "next job"]),
        colour: () => ({type: "sqrt", domain: [0, 1]}),
        ramp: {
          label: "probability",
          ticks: [0, 0.05, 0.25, 0.5, 1],
          tickFormat: (share) => formatShare(share),
        },
      }),
  };
}

function autocorrelationChart(quantity, width) {
  const series = seriesOf(({[quantity.key]: {lags, correlations}}) =>
    correlations.map((r, i) => [lags[i], r]),
  );
  const [least, most] = extentOf(series, 1);
  return lineChart(series, {
    width,
    x: {
      type: "log",
      label: "jobs apart",
      ticks: powerTicks(10, extentOf(series, 0), 4),
      tickFormat: (lag) => formatCount(lag),
    },
    y: {label: "correlation", domain: [Math.min(least, 0), Math.max(most, 0.2)], ticks: 5},
    under: [Plot.ruleY([0], GUIDE)],
    heading: (lag) => `${plural(lag, "job")} apart`,
    format: formatFixed,
  });
}

function dependenceGroups() {
  const tooShort = !(log.sketch.gap_s?.lags.length > 1) && "the log has too few jobs";
  const stacked = models.length > 0;
  return [
    {
      title: "Size, runtime and gap against each other",
      about: "Each cell spans a doubling of both quantities. The gap is the one before the job.",
      stacked,
      items: [
        jointFigure("size_runtime", SIZE, RUNTIME),
        jointFigure("size_gap", SIZE, GAP),
        jointFigure("runtime_gap", RUNTIME, GAP),
      ],
    },
    {
      title: "Autocorrelation",
      about:
        "How much a job resembles those that follow it, on logarithms. Independent jobs give 0; a slow fall is long memory.",
      items: eachQuantity(autocorrelationChart).map((figure) => ({
        ...figure,
        omitted: figure.omitted || tooShort,
      })),
    },
    {
      title: "Transition matrices",
      about:
        "Each column gives the chances for the next job. A dark diagonal means that users repeat their jobs.",
      stacked,
      items: [transitionFigure("size_steps", SIZE), transitionFigure("runtime_steps", RUNTIME)],
    },
  ];
}
