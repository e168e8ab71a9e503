// Sorts and filters the table, and adds keys. Links and the style sheet alone show a finding.
// The report's text is only ever read from the page, and written back as text.
"use strict";
const byId = (id) => document.getElementById(id);
const body = byId("rows"), filter = byId("filter"), kind = byId("kind");
const groups = [...document.querySelectorAll("#controls [type=checkbox]")];
const rows = [...body.rows];
const texts = new Map(rows.map((row) => [row, `${[...row.cells].slice(1).map((cell) => cell.textContent).join(" ")} ${row.dataset.also}`.toLowerCase()]));
const shownRows = () => [...body.rows].filter((row) => !row.hidden);
const linkOf = (row) => row?.querySelector("a");
const chosen = () => document.querySelector("article:target");
let lastRow = null; // of the finding last shown

function applyFilter() {
  const words = filter.value.toLowerCase().split(/\s+/);
  const wanted = groups.filter((box) => box.checked).map((box) => box.value);
  let shown = 0, elsewhere = 0;
  for (const row of rows) {
    const matches = (!kind.value || row.dataset.tag === kind.value) && words.every((word) => texts.get(row).includes(word));
    row.hidden = !matches || !wanted.includes(row.dataset.group);
    if (!row.hidden) shown++;
    else if (matches) elsewhere++;
  }
  byId("count").textContent = `${shown} shown` + (elsewhere ? `; ${elsewhere} more under the unticked boxes` : "");
}

function sortBy(heading) {
  const { compare } = new Intl.Collator("en", { numeric: true });
  const [first, second] = heading.dataset.first ? ["descending", "ascending"] : ["ascending", "descending"];
  const order = heading.getAttribute("aria-sort") === first ? second : first;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", order);
  const keyed = rows.map((row) => {
    const { dataset: { number }, textContent } = row.cells[heading.cellIndex];
    // An error that is NaN or infinite is the largest, and one that is not known the least.
    return [row, number === undefined ? textContent : number === "" ? -1 : isFinite(number) ? Number(number) : Number.MAX_VALUE];
  });
  const sign = order === "ascending" ? 1 : -1;
  keyed.sort(([, a], [, b]) => sign * (typeof a === "number" ? a - b : compare(a, b)));
  body.replaceChildren(); // moving rows within the page is slow
  body.append(...keyed.map(([row]) => row));
}

// Follows the address: to a finding, or back to its row.
function arrive() {
  const article = chosen();
  byId("unknown").hidden = !location.hash.startsWith("#f-") || article !== null;
  if (!article) {
    linkOf(lastRow)?.focus();
    return;
  }
  lastRow = byId(`row-${article.id}`);
  const order = lastRow.hidden ? [...body.rows] : shownRows(), at = order.indexOf(lastRow);
  for (const [id, row] of [["previous", order[at - 1]], ["next", order[at + 1]]]) {
    if (row) byId(id).href = linkOf(row).hash;
    else byId(id).removeAttribute("href");
  }
  byId("position").textContent = `${at + 1} of ${order.length}`;
  byId("back").href = `#${lastRow.id}`;
  article.focus({ preventScroll: true });
  scrollTo(0, 0);
}

// Returns what a key does where it was pressed, if anything.
function actionOf({ key, target }) {
  if (chosen()) {
    const id = { Escape: "back", n: "next", p: "previous" }[key];
    return id && (() => byId(id).click());
  }
  if (target === filter) return (key === "ArrowDown" || key === "Enter") && (() => linkOf(shownRows()[0])?.focus());
  if (key === "/") return () => { filter.focus(); filter.select(); };
  if (target === document.body && key === "ArrowDown") {
    const inSight = shownRows().find((row) => row.getBoundingClientRect().top > 0 && row.getBoundingClientRect().top < innerHeight);
    return inSight && (() => linkOf(inSight).focus());
  }
  if (!body.contains(target)) return null;
  const order = shownRows(), at = order.indexOf(target.closest("tr"));
  const to = { ArrowDown: Math.min(at + 1, order.length - 1), ArrowUp: at - 1, Home: 0, End: order.length - 1 }[key];
  return to !== undefined && (() => (linkOf(order[to]) ?? filter).focus());
}

addEventListener("keydown", (event) => {
  const action = !event.ctrlKey && !event.metaKey && !event.altKey && actionOf(event);
  if (action) {
    event.preventDefault();
    action();
  }
});
body.addEventListener("click", ({ target }) => {
  if (!target.closest("a") && getSelection().isCollapsed) linkOf(target.closest("tr"))?.click();
});
for (const button of document.querySelectorAll("th button")) {
  button.disabled = false;
  button.addEventListener("click", () => sortBy(button.parentNode));
}
byId("controls").addEventListener("input", applyFilter);
addEventListener("hashchange", arrive);
addEventListener("load", arrive);
document.documentElement.classList.add("scripted");
applyFilter();
