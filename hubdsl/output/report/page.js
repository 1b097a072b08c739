// Draws each chart when it comes into view, and works the switches.
"use strict";
const shared = JSON.parse(document.getElementById("shared").textContent);
const charts = [...document.querySelectorAll(".chart")];
const lenses = ["site", "case"].map((name) => document.getElementById(name)).filter(Boolean);
const withArrays = (_, value) => (value?.array === undefined ? value : { ...shared.arrays[value.array] });

async function draw(chart, view = chart.dataset.view ?? "0") {
  const plot = chart.querySelector(".plot");
  const { data, layout } = JSON.parse(chart.querySelector("script").textContent, withArrays)[view];
  chart.dataset.view = view;
  delete chart.dataset.drawn;
  plot.style.minHeight = `${layout.height}px`;
  await Plotly.newPlot(plot, data, { ...layout, template: shared.template }, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [layout.xaxis ? ["toImage", "zoom2d", "pan2d", "resetScale2d"] : ["toImage"]],
    toImageButtonOptions: { filename: chart.dataset.name, scale: 2 },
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
  draw(chart, view);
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
addEventListener("beforeprint", () => charts.filter(isWaiting).forEach((chart) => draw(chart)));
