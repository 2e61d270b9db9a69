// Elements. A string among the children becomes a text node: nothing here parses markup, which is
// what keeps a log's names as text.

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

function box(className, ...children) {
  return element("div", {className}, children);
}

function note(text) {
  return element("p", {className: "note"}, text);
}

function list(items) {
  return element(
    "ul",
    {},
    items.map((item) => element("li", {}, item)),
  );
}

// A row is an array of cells, or the heading of the rows that follow.
function table(headings, rows) {
  const line = (row) =>
    Array.isArray(row)
      ? row.map((cell) => element("td", {}, cell))
      : element("th", {colSpan: headings.length}, row);
  return box(
    "scroll",
    element(
      "table",
      {},
      element(
        "thead",
        {},
        element(
          "tr",
          {},
          headings.map((text) => element("th", {}, text)),
        ),
      ),
      element(
        "tbody",
        {},
        rows.map((row) => element("tr", {}, line(row))),
      ),
    ),
  );
}

function card(title, ...children) {
  return box("card", title && element("h4", {}, title), children);
}
