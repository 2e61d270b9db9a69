// The description's figures, as tables.

function shareCell(share, widest) {
  return [
    element("span", {className: "bar", style: `width: ${(70 * share) / (widest || 1)}px`}),
    element("small", {}, formatShare(share)),
  ];
}

function heaviestCard(noun, count, groups) {
  if (groups.length === 0) return {title: `${noun}s`, omitted: `the log has no ${noun}s`};
  const widest = groups[0].work_share;
  const rows = groups.map(({name, jobs, work_share}) => [
    name,
    formatCount(jobs),
    shareCell(work_share, widest),
  ]);
  const title =
    count > groups.length ? `${groups.length} of ${plural(count, noun)}` : plural(count, noun);
  return box("card half", element("h4", {}, title), table([noun, "jobs", "share of work"], rows));
}

// A row for each quantity for which cellsOf(summary, format) gives one.
function quantityTable(title, headings, cellsOf) {
  const rows = [...QUANTITIES, REQUEST].flatMap(({key, name, format}) => {
    const cells = description[key] && cellsOf(description[key], format);
    return cells ? [[name, ...cells]] : [];
  });
  if (rows.length === 0) return {title, omitted: "the log's jobs are too few or too alike"};
  return card(title, table(["", ...headings], rows));
}

function correlationCard() {
  const title = "Correlations";
  if (description.correlations.length === 0) return {title, omitted: "no two quantities vary"};
  const nameOf = (key) => [...QUANTITIES, REQUEST].find((quantity) => quantity.key === key).name;
  return box(
    "card half",
    element("h4", {}, title),
    table(
      ["", "Pearson", "Spearman"],
      description.correlations.map((pair) => [
        `${nameOf(pair.first)} with ${nameOf(pair.second)}`,
        formatFixed(pair.pearson),
        formatFixed(pair.spearman),
      ]),
    ),
  );
}

function tableGroups() {
  const summary = ["min", "p25", "p50", "p75", "p99", "max", "mean", "deviation"];
  const pValue = (test) => orNone(test?.p_value, (p) => (p < 0.001 ? "< 0.001" : p.toFixed(3)));
  return [
    {
      title: "Heaviest users and queues",
      about: "Work is size × runtime.",
      items: [
        heaviestCard("user", description.users, description.heaviest_users),
        heaviestCard("queue", description.queues, description.heaviest_queues),
      ],
    },
    {
      title: "The log in figures",
      about:
        "A Hurst exponent well above 0.5 is long memory, and a tail index below 2 a heavy tail. " +
        "The tests take jobs to be independent, so in a long log they find even slight changes.",
      stacked: true,
      items: [
        quantityTable(
          "Summaries",
          ["least", "25%", "median", "75%", "99%", "most", "mean", "deviation"],
          (of, format) => summary.map((key) => format(of[key])),
        ),
        quantityTable(
          "Memory, tails and best fits",
          ["Hurst", "tail index", "Gini", "joint ratio", "best fit", "its KS distance"],
          (of) =>
            of.min < of.max && [
              ...[of.hurst, of.tail_index, of.mass_count.gini].map((value) =>
                orNone(value, formatFixed),
              ),
              [of.mass_count.joint_ratio, 1 - of.mass_count.joint_ratio]
                .map((share) => Math.round(100 * share))
                .join("/"),
              of.fits[0]?.distribution ?? NONE,
              orNone(of.fits[0]?.ks, formatFixed),
            ],
        ),
        quantityTable(
          "First half against second",
          ["medians", "KS distance", "p: KS", "Welch", "F", "Mann–Whitney", "Ansari–Bradley"],
          ({min, max, halves}, format) =>
            min < max &&
            halves && [
              `${format(halves.first_p50)}, ${format(halves.second_p50)}`,
              formatFixed(halves.ks.statistic),
              ...[
                halves.ks,
                halves.welch,
                halves.f,
                halves.mann_whitney,
                halves.ansari_bradley,
              ].map(pValue),
            ],
        ),
        correlationCard(),
      ],
    },
  ];
}
