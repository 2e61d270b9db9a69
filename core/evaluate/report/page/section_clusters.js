// The log's clusters, and how each workload's jobs fall among them.

// Paul Tol's muted colours: as safe for the colour-blind as the models', but not to be taken for them.
const CLUSTER_COLOURS = [
  "#332288",
  "#999933",
  "#882255",
  "#44aa99",
  "#ddcc77",
  "#aa4499",
  "#88ccee",
];

function clusterName(cluster) {
  return String.fromCharCode("A".charCodeAt(0) + cluster);
}

function clusterChart(width) {
  const dots = report.frame.clusters.cells.map(([gap, runtime, cluster, share]) => ({
    x: Math.max(gap, 1),
    y: Math.max(runtime, 1),
    share,
    colour: CLUSTER_COLOURS[cluster],
    title:
      `cluster ${clusterName(cluster)}\ngap near ${formatDuration(gap)}\n` +
      `runtime near ${formatDuration(runtime)}\n${formatShare(share)} of jobs`,
  }));
  return chart({
    width,
    height: 300,
    inset: 6,
    x: quantityAxis(
      GAP,
      d3.max(dots, (dot) => dot.x),
      width - SIDE_MARGINS,
    ),
    y: quantityAxis(
      RUNTIME,
      d3.max(dots, (dot) => dot.y),
      230,
      {upright: true},
    ),
    r: {range: [0.5, 6]},
    marks: [
      Plot.dot(dots, {x: "x", y: "y", r: "share", fill: "colour", fillOpacity: 0.85}),
      Plot.text(description.logarithmic_clustering.clusters, {
        x: (centre) => Math.max(centre.gap_s, 1),
        y: (centre) => Math.max(centre.runtime_s, 1),
        text: (_, cluster) => clusterName(cluster),
        fontSize: 16,
        fontWeight: 700,
        fill: "#1b2330",
        stroke: "#fff",
        strokeWidth: 4,
      }),
      hover(dots, {x: "x", y: "y", title: "title"}),
    ],
  });
}

function vatImage(width) {
  const {vat} = report.frame.clusters;
  const side = Math.sqrt(vat.length);
  const x = (_, i) => (i % side) + 0.5;
  const y = (_, i) => Math.floor(i / side) + 0.5;
  const margin = Math.max((width - 250) / 2, 0);
  return chart({
    width,
    height: 300,
    marginLeft: margin,
    marginRight: margin,
    marginTop: 20,
    marginBottom: 30,
    grid: false,
    x: {label: `${side} jobs, neighbours together`, ticks: [], labelOffset: 20},
    y: {axis: null, reverse: true},
    color: {type: "linear", domain: [0, 70], range: ["#10151d", "#fff"], clamp: true},
    marks: [
      Plot.raster(vat, {width: side, height: side, imageRendering: "pixelated"}),
      Plot.frame({stroke: "#d5dae2"}),
      hover(vat, {
        x,
        y,
        title: (distance) => `${formatShare(distance / 99)} of the longest distance`,
      }),
    ],
  });
}

function clusterGroups() {
  const clustering = description.logarithmic_clustering;
  const omitted = !clustering && "the log's jobs are too few or too alike to cluster";
  const strength = clustering?.silhouette > 0.5 ? "stand well apart" : "run into each other";
  const shares = (width) =>
    barChart(
      clustering.clusters.map((_, cluster) => clusterName(cluster)),
      (sketch) => sketch.cluster_shares,
      {width, height: 300, label: "cluster"},
    );
  return [
    {
      title: "Kinds of job, by gap and runtime",
      about:
        clustering &&
        `On logarithms, CLARA finds ${plural(clustering.clusters.length, "cluster")}, which ` +
          `${strength} (silhouette ${formatFixed(clustering.silhouette)}; Hopkins statistic ` +
          `${formatFixed(clustering.hopkins)}). In the VAT image, each dark block on the diagonal is a group of like jobs.`,
      items: [
        {
          title: "The log's clusters",
          omitted: omitted || whyNot(GAP, RUNTIME),
          logOnly: true,
          draw: clusterChart,
        },
        {title: "VAT image", omitted, logOnly: true, draw: vatImage},
        {title: "Jobs in each cluster", omitted, draw: shares},
      ],
    },
  ];
}
