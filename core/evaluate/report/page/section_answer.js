// What the page opens with: the log at a glance, which model suits it, and where each fails.

// The scorecard's lines in plain words; the others go by their titles.
const PLAIN_TITLES = {
  ks_size: "sizes",
  ks_runtime: "runtimes",
  ks_gap: "gaps",
  ks_nodes: "nodes",
  ks_gpus: "GPUs",
  ks_memory_mib: "memory",
  size_runtime: "size with runtime",
  lag1_size: "size with the next size",
  lag1_runtime: "runtime with the next runtime",
  lag1_gap: "gap with the next gap",
  ...Object.fromEntries(report.policies.map(({name}) => [`${name}_wait_s`, "simulated mean wait"])),
  load: "load",
  daily_cycle: "the daily cycle",
  burstiness: "burstiness",
};

// The section whose figures show a line.
function sectionOf({name, group}) {
  if (group === "Resources and outcomes") return attributes ? "resources" : "scorecard";
  if (group.startsWith("Users")) return "users";
  if (name.startsWith("ks_")) return "distributions";
  if (name.startsWith("requests_")) return "scorecard";
  if (report.policies.some((policy) => name.startsWith(`${policy.name}_`))) return "waits";
  return /lag1|size_runtime/.test(name) ? "dependence" : "time";
}

function failureText(line) {
  const subject = capitalised(PLAIN_TITLES[line.name] ?? line.title);
  if (line.name.startsWith("ks_")) return `${subject}: KS distance ${formatFixed(line.error)}`;
  if (line.model_value === undefined) return `${subject}: off by ${formatShare(line.error)}`;
  return `${subject}: ${valueText(line, line.model_value)}, not ${valueText(line, line.log_value)}`;
}

// A mark for each line of one group, and its two worst poor lines, or else its worst fair one.
// Those in plain words come first.
function aspect([heading, lines]) {
  const worst = (verdict) =>
    d3.sort(
      lines.filter((line) => line.verdict === verdict),
      (line) => !(line.name in PLAIN_TITLES),
      (line) => -Math.abs(line.error) / line.tolerance,
    );
  const judged = lines.some((line) => line.verdict !== "not_judged");
  const poor = worst("poor").slice(0, 2);
  const misses = poor.length > 0 ? poor : worst("fair").slice(0, 1);
  return box(
    "aspect",
    box(
      "head",
      element(
        "a",
        {href: `#${sectionOf(lines[0])}`},
        heading,
        lines.every((line) => line.calibrated) && " *",
      ),
      box(
        "marks",
        lines.map((line) =>
          verdictMark(line.verdict, line.calibrated ? `${line.title} (calibrated)` : line.title),
        ),
      ),
    ),
    list(judged ? misses.map(failureText) : ["Not judged; the scorecard says why"]),
  );
}

function modelCard({name, family, colour, scorecard}) {
  const node = box(
    "card model",
    box(
      "head",
      element("h3", {}, name, " ", element("small", {}, family)),
      box(
        "misfit",
        element("small", {}, "misfit "),
        element("b", {}, scorecard.not_judged_reason ? "–" : formatFixed(scorecard.misfit)),
      ),
    ),
    d3.groups(scorecard.lines, (line) => line.group).map(aspect),
  );
  node.style.setProperty("--colour", colour);
  return node;
}

function verdictHeadline() {
  const [
    {
      name,
      scorecard: {misfit, not_judged_reason},
    },
  ] = models;
  const several = models.length > 1;
  if (not_judged_reason)
    return `${several ? "No model can" : `${name} cannot`} be judged: the load is impossible`;
  if (misfit <= 1) return `${name} suits this log${several ? " best" : ""}`;
  if (misfit <= 2)
    return several
      ? `${name} suits this log best, but only roughly`
      : `${name} suits this log only roughly`;
  return several
    ? `No model suits this log; ${name} comes closest`
    : `${name} does not suit this log`;
}

// Why the misfits may say less than they seem to.
function caveats() {
  const unjudged = d3.groups(
    models.filter(({scorecard}) => scorecard.not_judged_reason),
    ({scorecard}) => scorecard.not_judged_reason,
  );
  const fitted = models.filter(
    ({scorecard}) => !scorecard.not_judged_reason && scorecard.lines.some((line) => line.calibrated),
  );
  const names = (some) => some.map(({name}) => name).join(", ");
  const distance = distanceFromRecordedWaits();
  return [
    distance && note(distance),
    unjudged.map(([reason, same]) => note(`${names(same)}: ${reason}.`)),
    fitted.length > 0 &&
      note(
        `Fitted to this log, or to one of the same period: ${names(fitted)}. Calibrated lines show ` +
          "that a fit worked; a validation on held-out jobs shows how well it predicts.",
      ),
  ];
}

function logHeadline() {
  const {size, runtime_s, gap_s} = description;
  return (
    `The median job runs for ${formatDuration(runtime_s.p50)} on ${plural(size.p50, UNIT)}` +
    (gap_s ? `, and one arrives every ${formatDuration(gap_s.mean)} on average` : "")
  );
}

function answerSection() {
  const {findings} = description;
  const noticed =
    findings.length > 0 &&
    box("card findings", element("h4", {}, "Worth knowing about the log"), list(findings));
  if (models.length === 0) {
    return element(
      "section",
      {id: "answer"},
      element("h2", {}, logHeadline()),
      noticed || note("No flurry, outage, capped runtime or drift was found."),
    );
  }
  const groups = d3.max(models, ({scorecard}) => d3.group(scorecard.lines, (l) => l.group).size);
  return element(
    "section",
    {id: "answer", style: `--rows: ${1 + groups}`},
    element("h2", {}, verdictHeadline()),
    note(
      "The misfit is a model's mean error, in units of what is tolerated: up to 1 is a good fit. " +
        "Each mark is a line of the scorecard.",
    ),
    caveats(),
    box("row", models.map(modelCard), models.length === 1 && noticed),
    verdictKey(),
    models.length > 1 && noticed,
  );
}

function pageHeader() {
  const day = (time) => d3.utcFormat("%-d %b %Y")(siteDate(time));
  const start = description.start_time;
  const facts = [
    ["jobs", formatCount(description.jobs)],
    ["span", formatDuration(description.span_s)],
    [`${UNIT}s, ${description.procs_source}`, formatCount(description.procs)],
    description.load !== undefined && ["offered load", formatShare(description.load)],
    description.recorded_waits && ["recorded mean wait", formatDuration(description.recorded_waits.mean_s)],
    description.users > 0 && ["users", formatCount(description.users)],
    ["serial jobs", formatShare(description.serial_share)],
  ].filter(Boolean);
  const days = new Set([day(start), day(start + description.span_s)]);
  return element(
    "header",
    {},
    element("h1", {}, report.title),
    element("p", {}, `${[...days].join(" to ")}, ${description.time_zone}`),
    element(
      "dl",
      {},
      facts.map(([name, value]) => box("", element("dt", {}, name), element("dd", {}, value))),
    ),
  );
}
