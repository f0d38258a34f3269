// Sorting, filtering and paging for the tables of grids.py. Text is only ever set as text.
"use strict";

const collator = new Intl.Collator("en", { numeric: true });
const commas = (number) => number.toLocaleString("en");

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function drawCell([text, , style = "", tip = "", bar = []], columnStyle) {
  const cell = element("td", { className: `${columnStyle} ${style}` }, element("span", {}, text));
  if (tip) cell.title = tip;
  const parts = bar.map(([part, width]) => element("i", { className: part, style: `width:${width}%` }));
  if (parts.length) cell.append(element("span", { className: "bar" }, ...parts));
  return cell;
}

function compareCells([text, order], [otherText, otherOrder]) {
  return order !== null && otherOrder !== null ? order - otherOrder : collator.compare(text, otherText);
}

class PagedTable {
  constructor(root) {
    this.columns = JSON.parse(root.querySelector("script").textContent);
    this.headings = [...root.querySelectorAll("th")];
    this.body = root.querySelector("tbody");
    this.pageRows = Number(root.dataset.pageRows);
    this.sorted = this.shown = [...this.columns[0].rows.keys()];
    this.first = 0;
    this.filter = element("input", { type: "search", oninput: () => this.select() });
    this.place = element("output");
    this.back = element("button", { onclick: () => this.turn(-1) }, "Previous");
    this.next = element("button", { onclick: () => this.turn(1) }, "Next");
    if (this.sorted.length > 1) this.headings.forEach((_, column) => this.makeSortable(column));
    if (this.sorted.length > this.pageRows) {
      this.filter.placeholder = this.filter.ariaLabel = "Filter by any word";
      const pager = element("span", {}, this.place, this.back, this.next);
      root.prepend(element("div", { className: "controls" }, this.filter, pager));
      this.describe();
    }
  }

  makeSortable(column) {
    const heading = this.headings[column];
    heading.append(element("button", { onclick: () => this.sort(column) }, heading.firstChild));
  }

  // Numbers start with the largest, and words with A.
  sort(column) {
    const { cells, rows } = this.columns[column];
    const before = this.headings[column].ariaSort;
    const descends = before ? before === "ascending" : cells[0][1] !== null;
    this.headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    this.headings[column].ariaSort = descends ? "descending" : "ascending";
    const sign = descends ? -1 : 1;
    this.sorted.sort((one, other) => sign * compareCells(cells[rows[one]], cells[rows[other]]));
    this.select();
  }

  // A row is kept if each typed word is in one of its cells, or in a cell's tooltip.
  select() {
    this.shown = this.sorted;
    for (const word of this.filter.value.toLowerCase().split(/\s+/).filter(Boolean)) {
      const holds = ([text, , style, tip, bar = []]) =>
        `${text} ${style && !bar.length ? tip : ""}`.toLowerCase().includes(word);
      const found = this.columns.map(({ cells }) => cells.map(holds));
      this.shown = this.shown.filter((row) => this.columns.some(({ rows }, at) => found[at][rows[row]]));
    }
    this.first = 0;
    this.turn(0);
  }

  turn(pages) {
    this.first += pages * this.pageRows;
    const drawRow = (row) =>
      this.columns.map(({ cells, rows }, at) => drawCell(cells[rows[row]], this.headings[at].className));
    const page = this.shown.slice(this.first, this.first + this.pageRows);
    this.body.replaceChildren(...page.map((row) => element("tr", {}, ...drawRow(row))));
    this.describe();
  }

  describe() {
    const total = this.shown.length;
    const last = Math.min(this.first + this.pageRows, total);
    this.place.value = total ? `${commas(this.first + 1)}–${commas(last)} of ${commas(total)}` : "no match";
    this.back.disabled = this.first === 0;
    this.next.disabled = last === total;
  }
}

function switchViews(views) {
  const choose = (chosen) =>
    views.forEach((view, at) => {
      view.hidden = at !== chosen;
      buttons[at].ariaPressed = at === chosen;
    });
  const buttons = views.map((view, at) => element("button", { onclick: () => choose(at) }, view.dataset.view));
  views[0].before(element("div", { className: "switch" }, ...buttons));
  choose(0);
}

for (const root of document.querySelectorAll(".grid")) new PagedTable(root);
for (const parent of document.querySelectorAll(".views")) {
  const views = [...parent.querySelectorAll("[data-view]")];
  if (views.length > 1) switchViews(views);
}
