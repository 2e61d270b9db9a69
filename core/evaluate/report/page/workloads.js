// The report's data, and what it holds of each workload. sketch.cc and bins.h define the keys.

const report = JSON.parse(document.getElementById("data").textContent);
const description = report.description;

const log = {name: "the log", colour: "#33588a", width: 2, sketch: report.log};
const models = d3
  .sort(
    report.models,
    ({scorecard}) => Boolean(scorecard.not_judged_reason),
    ({scorecard}) => scorecard.misfit,
  )
  .map((model, i) => ({...model, colour: COLOURS[i], dash: DASHES[i], width: 1.75}));
// Under models, the log is a broad band for them to lie on.
if (models.length > 0) Object.assign(log, {colour: "#a9b0bb", width: 5.5});
const workloads = [log, ...models];

const GAP = {key: "gap_s", name: "gap", title: "Gap between submissions", format: formatDuration};
const RUNTIME = {key: "runtime_s", name: "runtime", title: "Runtime", format: formatDuration};
const REQUEST = {
  key: "requested_s",
  name: "request",
  title: "Requested time",
  format: formatDuration,
};
const UNIT = unitOfSize(description);
const SIZE = {key: "size", name: "size", title: "Size", unit: `${UNIT}s`, format: formatNumber};
const WAIT = {name: "wait", format: formatDuration};
const QUANTITIES = [GAP, RUNTIME, SIZE];

// Why the log gives nothing to draw of these quantities, if it does not.
function whyNot(...quantities) {
  for (const {key, name, format} of quantities) {
    const column = log.sketch[key];
    if (!column) return `the log has no ${name}s`;
    if (column.min === column.max) return `every ${name} in the log is ${format(column.max)}`;
    if (column.max <= 1) return `no ${name} in the log is above ${format(1)}`;
  }
  return null;
}

// A Date whose UTC fields show the site's clock, at the offset that it had when the log began.
function siteDate(time) {
  return new Date((time + report.frame.offset_s) * 1000);
}
