// Numbers as people read them.

const MINUTE = 60;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const WEEK = 7 * DAY;
const NONE = "–";

const formatCount = d3.format(",.0f");
const formatSigned = d3.format("+.2f");
const formatFixed = d3.format(".2f");

function formatNumber(value) {
  return Math.abs(value) >= 100 ? formatCount(value) : d3.format(".3~r")(value);
}

function formatDuration(seconds) {
  const [unit, name] = [
    [DAY, "days"],
    [HOUR, "h"],
    [MINUTE, "min"],
  ].find(([length]) => seconds >= length) ?? [1, "s"];
  const shown = d3.format(seconds < 10 * unit ? ".1~f" : ",.0f")(seconds / unit);
  return `${shown} ${name === "days" && shown === "1" ? "day" : name}`;
}

function formatMemory(mib) {
  const power = Math.min(Math.floor(Math.log2(Math.max(mib, 1)) / 10), 2);
  return `${formatNumber(mib / 1024 ** power)} ${["MiB", "GiB", "TiB"][power]}`;
}

function formatShare(share) {
  if (share > 0.99 && share < 1) return d3.format(".2~%")(share);
  return d3.format(share >= 0.1 || share === 0 ? ".0%" : ".2~p")(share);
}

function formatHour(hour) {
  return `${String(hour).padStart(2, "0")}:00`;
}

function orNone(value, format) {
  return value === undefined || value === null ? NONE : format(value);
}

function plural(count, noun) {
  return `${formatCount(count)} ${noun}${+count === 1 ? "" : "s"}`;
}

function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}

// What a machine's size counts, by the size_unit of a description or a simulation.
function unitOfSize({size_unit}) {
  return {nodes: "node", gpus: "GPU"}[size_unit] ?? "processor";
}
