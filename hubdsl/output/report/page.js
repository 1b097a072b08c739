// Draws each chart when it comes into view, and works the switches.
"use strict";
const shared = JSON.parse(document.getElementById("shared").textContent);
const charts = [...document.querySelectorAll(".chart")];
const lenses = ["site", "case"].map((name) => document.getElementById(name)).filter(Boolean);
const withArrays = (_, value) => (value?.array === undefined ? value : { ...shared.arrays[value.array] });
const [NARROW, SANKEY_WIDTH, GUTTER] = [480, 680, 8]; // pixels
const isPrinting = () => document.body.classList.contains("printing");
// Low charts pack a page tightly. Those with a line for each name need their height, up to a page.
const printedHeight = ([first], height) => Math.min(height, first?.type === "sankey" || first?.orientation ? 1300 : 300);

async function draw(chart, view = chart.dataset.view ?? "0") {
  const plot = chart.querySelector(".plot");
  const { data, layout } = JSON.parse(chart.querySelector("script").textContent, withArrays)[view];
  chart.dataset.view = view;
  delete chart.dataset.drawn;
  // A Sankey's labels need room, so on a narrow screen it keeps its width and scrolls sideways.
  const isCramped = data[0]?.type === "sankey" && chart.clientWidth < SANKEY_WIDTH && !isPrinting();
  chart.classList.toggle("sideways", isCramped);
  plot.style.width = isCramped ? `${SANKEY_WIDTH}px` : "";
  if (isPrinting()) layout.height = printedHeight(data, layout.height);
  else if (plot.clientWidth < NARROW) layout.height += 20 * data.length; // the legend takes more lines
  plot.style.minHeight = `${layout.height}px`;
  await Plotly.newPlot(plot, data, { ...layout, template: shared.template }, {
    responsive: !isPrinting(),
    staticPlot: isPrinting(),
    displaylogo: false,
    modeBarButtons: [layout.xaxis ? ["toImage", "zoom2d", "pan2d", "resetScale2d"] : ["toImage"]],
    toImageButtonOptions: { filename: chart.dataset.name, format: "svg" },
  });
  chart.dataset.drawn = view;
}

function choose(chart, view) {
  for (const tab of chart.querySelectorAll(".views button")) tab.setAttribute("aria-pressed", tab.value === view);
  const menu = chart.querySelector(".views select");
  if (menu) {
    menu.value = [...menu.options].some((option) => option.value === view) ? view : "";
    menu.classList.toggle("chosen", menu.value !== "");
  }
  chart.querySelector(".view").textContent = chart.querySelector(`.views [value="${view}"]`).textContent;
  draw(chart, view);
}

function isWhole(cell) {
  const words = document.createRange();
  words.selectNodeContents(cell);
  return words.getBoundingClientRect().width <= cell.clientWidth - (cell.cellIndex ? GUTTER : 0) + 1;
}

// Where a table is wider than the screen, each row's numbers go beneath its name.
// If that does not do either, each number gets a line, beside its heading.
function fitTables() {
  for (const table of document.querySelectorAll("table")) {
    table.classList.remove("spread", "stacked");
    if (isPrinting()) table.style.zoom = Math.min(1, table.parentElement.clientWidth / table.offsetWidth);
    else table.style.zoom = "";
    if (isPrinting() || innerWidth > 860 || table.offsetWidth <= table.parentElement.clientWidth) continue;
    const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
    table.style.setProperty("--numbers", headings.length - 1);
    table.classList.add("spread");
    if (!table.querySelector("td + td.left") && [...table.querySelectorAll("th, td")].every(isWhole)) continue;
    table.classList.remove("spread");
    for (const cell of table.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
    table.classList.add("stacked");
  }
}

// The page takes the paper's width first, so that the charts are drawn to it.
function setPrinting(isOn) {
  document.body.classList.toggle("printing", isOn);
  fitTables();
  for (const chart of charts.filter((chart) => !chart.hidden)) {
    Plotly.purge(chart.querySelector(".plot"));
    delete chart.dataset.drawn;
    watcher.unobserve(chart);
    if (isOn) draw(chart);
    else watcher.observe(chart);
  }
}

function applyLenses() {
  const chosen = lenses.filter((lens) => lens.value).map((lens) => lens.selectedOptions[0].text);
  for (const chart of charts.filter((chart) => "site" in chart.dataset)) {
    chart.hidden = lenses.some((lens) => chart.dataset[lens.id] !== lens.value);
    chart.querySelector(".lens").textContent = chosen.join(", ");
    if (chart.hidden && chart.dataset.drawn) {
      Plotly.purge(chart.querySelector(".plot"));
      delete chart.dataset.drawn;
    }
  }
}

const isWaiting = (chart) => !chart.hidden && !chart.querySelector(".plot").data;
const watcher = new IntersectionObserver(
  (entries) => entries.forEach(({ target, isIntersecting }) => isIntersecting && isWaiting(target) && draw(target)),
  { rootMargin: "300px" },
);
for (const chart of charts) {
  watcher.observe(chart);
  const views = chart.querySelector(".views");
  views?.addEventListener("click", ({ target }) => target.matches("button") && choose(chart, target.value));
  views?.addEventListener("change", ({ target }) => choose(chart, target.value));
}
for (const lens of lenses) lens.addEventListener("change", applyLenses);
for (const picture of document.querySelectorAll(".picture")) {
  picture.addEventListener("click", () => picture.classList.toggle("full"));
}
fitTables();
addEventListener("resize", () => isPrinting() || fitTables());
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
