// Draws the Gantt chart and filters the table. Only time is zoomed: the rows follow, to the jobs that are in view.
"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const chart = element("chart"), details = element("details");
const headers = [...document.querySelectorAll("#sequence th")].map((cell) => cell.textContent);
const rows = [...document.querySelectorAll("#sequence tbody tr")];
const skippedRows = [...document.querySelectorAll("#skipped tbody tr")];
const places = rows.map((_, place) => place);
const isLate = rows.map((row) => row.classList.contains("late"));

// As in the pictures: after Paul Tol's muted scheme, without its reds, which are kept for lateness.
const FAMILY_COLOURS = ["#0072b2", "#44aa99", "#aa4499", "#999933", "#88ccee", "#332288", "#117733", "#ddcc77", "#8c6d5a"];
const RED = "#d55e00", ORANGE = "#e69f00", INK = "#333333", GREY = "#888888", CLOSED = "#e8e8ec", WINDOW = "rgba(230, 159, 0, 0.3)";
const ROW_PIXELS = 22, NAME_PIXELS = 14, LANE_PIXELS = 26, MARGIN = {l: 150, r: 16, t: 44, b: 48};
const LONGEST_NAME = 20, FIRST_JOBS = 25, MOST_MARKS = 200, PRINT_WIDTH = 1000;
const plotPixels = Math.min(Math.max(ROW_PIXELS * rows.length, 110), 480) + LANE_PIXELS;

// Plotly reads tags in its labels, and shows entities as text.
function label(text) {
  const letters = [...text], half = LONGEST_NAME / 2;
  const short = letters.length > LONGEST_NAME ? [...letters.slice(0, half), "\u2026", ...letters.slice(1 - half)] : letters;
  return short.join("").replace(/\s/g, " ").replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
}

function rowLabel(place) {
  const name = label(rows[place].cells[1].textContent);
  return isLate[place] ? `<b style="color:${RED}">${name}</b>` : name;
}

// A date goes to Plotly as text, which the browser's own zone cannot shift.
const toAxis = (time) => (data.dated ? new Date(time).toISOString().slice(0, -1) : time);

// The first index below `count` at which `holds`, which then goes on holding.
function firstWhere(count, holds) {
  let low = 0, high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

function outsideBreaks(from, to) {
  const pieces = [], breaks = data.breaks;
  for (let at = firstWhere(breaks.length, (k) => breaks[k][1] > from); breaks[at]?.[0] < to; at++) {
    if (breaks[at][0] > from) pieces.push([from, breaks[at][0]]);
    from = breaks[at][1];
  }
  return from < to || !pieces.length ? [...pieces, [Math.min(from, to), to]] : pieces;
}

// All boxes of a colour are one path, so that thousands stay quick.
function boxes(name, colour, spans, more = {}) {
  const x = [], y = [];
  for (const [from, to, top, bottom] of spans) {
    x.push(...[from, to, to, from, from].map(toAxis), null);
    y.push(top, top, bottom, bottom, top, null);
  }
  return {name, legendgroup: name, x, y, mode: "none", fill: "toself", fillcolor: colour, ...more};
}

// In the rows, and again in the lane of the machine. A row is never drawn thinner than `half` on each side.
function bars(name, colour, chosen, from, to, half) {
  const pieces = chosen.flatMap((place) => outsideBreaks(from[place], to[place]).map((piece) => [piece, place]));
  return [
    boxes(name, colour, pieces.map(([piece, place]) => [...widened(piece), place - half, place + half])),
    boxes(name, colour, pieces.map(([piece]) => [...piece, 0.25, 1]), {yaxis: "y2", showlegend: false}),
  ];
}

function lines(name, spans, line) {
  const x = spans.flatMap(([from, to]) => [toAxis(from), toAxis(to), null]);
  return {name, legendgroup: name, x, y: spans.flatMap(([, , place]) => [place, place, null]), mode: "lines", line};
}

function colourGroups(shown) {
  if (!data.families.length) {
    const ending = (late) => shown.filter((place) => isLate[place] === late);
    return [["job", FAMILY_COLOURS[0], ending(false)], ["job that ends late", RED, ending(true)]];
  }
  const of = (family) => shown.filter((place) => data.family[place] === family);
  const groups = data.families.map((name, family) => [label(name), FAMILY_COLOURS[family], of(family)]);
  return data.family.includes(-1) ? [...groups, ["other jobs", GREY, of(-1)]] : groups;
}

// The span of time on the chart, the number of its jobs, and the time that the thinnest bar stands for.
let view;
const widened = ([from, to]) => [from, Math.max(to, from + view.thinnest)];

function traces(shown, half) {
  const late = shown.filter((place) => isLate[place]), isRoomy = view.count <= MOST_MARKS;
  const reach = view.to - view.from;
  const breaks = data.breaks.filter(([from, to]) => to > view.from - reach && from < view.to + reach);
  const paused = shown.filter((place) => isRoomy && outsideBreaks(data.start[place], data.end[place]).length > 1);
  const due = shown.filter((place) => isRoomy && data.due[place] !== null);
  const windows = shown.filter((place) => isRoomy && data.due_from[place] !== null);
  const closing = (place) => data.due[place] ?? Math.max(data.due_from[place], view.to + reach);
  const setups = shown.filter((place) => data.setup[place] < data.start[place]);
  const all = [
    boxes("break", CLOSED, breaks.map((span) => [...span, -1 - rows.length, 2 * rows.length + 20])),
    boxes("break", CLOSED, breaks.map((span) => [...span, 0, 1]), {yaxis: "y2", showlegend: false}),
    boxes("due window", WINDOW, windows.map((place) => [data.due_from[place], closing(place), place - 1.25 * half, place + 1.25 * half])),
    lines("paused", paused.map((place) => [data.start[place], data.end[place], place]), {color: INK, width: 1, dash: "dot"}),
    boxes("late", RED, late.map((place) => [data.due[place], data.end[place], place - half / 4, place + half / 4])),
    boxes("late", RED, late.map((place) => [...widened([data.start[place], data.end[place]]), 0, 0.2]), {yaxis: "y2", showlegend: false}),
    ...bars("setup", INK, setups, data.setup, data.start, half),
    ...colourGroups(shown).flatMap(([name, colour, chosen], group) =>
      bars(name, colour, chosen, data.start, data.end, half).map((trace) => ({...trace, legendgroup: `${group}`}))),
    {
      name: "due date", mode: "markers", x: due.map((place) => toAxis(data.due[place])), y: due,
      marker: {symbol: "diamond", color: ORANGE, size: Math.max(Math.min(plotPixels / view.count, 9), 4)},
    },
  ];
  return all.filter((trace) => trace.x.length).map((trace) => ({...trace, type: "scatter", hoverinfo: "skip"}));
}

// Draws the jobs of this span of time, and as many on each side, which a pan brings into view.
function show(from, to, width) {
  const last = Math.max(firstWhere(rows.length, (place) => data.setup[place] > to) - 1, 0);
  const first = Math.min(firstWhere(rows.length, (place) => data.end[place] >= from), last);
  const count = last - first + 1, pixels = plotPixels - LANE_PIXELS;
  const height = Math.max(count, Math.floor(pixels / (1.5 * ROW_PIXELS)));
  const step = Math.ceil((height * NAME_PIXELS) / pixels), named = places.slice(first, last + 1).filter((_, at) => at % step === 0);
  view = {from, to, count, thinnest: (1.5 * (to - from)) / (chart.clientWidth - MARGIN.l)};
  const layout = {
    width, height: plotPixels + MARGIN.t + MARGIN.b, margin: MARGIN, dragmode: "pan", hovermode: false,
    font: {family: "system-ui, sans-serif", size: 12}, showlegend: true,
    legend: {orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal", itemclick: false, itemdoubleclick: false},
    xaxis: {
      type: data.dated ? "date" : "linear", range: [toAxis(from), toAxis(to)], zeroline: false, ticks: "outside",
      tickformatstops: data.dated ? [
        {dtickrange: [null, 59999], value: "%H:%M:%S\n%a %e %b"},
        {dtickrange: [60000, 86399999], value: "%H:%M\n%a %e %b"},
        {dtickrange: [86400000, null], value: "%a %e %b\n%Y"},
      ] : [],
    },
    yaxis: {
      domain: [0, 1 - LANE_PIXELS / plotPixels], range: [first + height - 0.4, first - 0.6], fixedrange: true,
      zeroline: false, showgrid: step === 1, gridcolor: "#f3f3f3",
      tickvals: named, ticktext: named.map(rowLabel),
    },
    yaxis2: {
      domain: [1 - (LANE_PIXELS - 4) / plotPixels, 1], range: [0, 1], fixedrange: true, zeroline: false, showgrid: false,
      tickvals: [0.6], ticktext: ["<i>machine</i>"],
    },
    shapes: data.free > data.start[0] ? [
      {type: "line", x0: toAxis(data.free), x1: toAxis(data.free), yref: "paper", y0: 0, y1: 1, line: {color: INK, width: 1, dash: "dash"}},
    ] : [],
  };
  const shown = places.slice(Math.max(first - count, 0), last + count + 1);
  const config = {scrollZoom: true, displayModeBar: false, doubleClick: false, responsive: true};
  return Plotly.react(chart, traces(shown, Math.max(0.36, (1.5 * height) / pixels)), layout, config);
}

function showJobs(first, last) {
  const from = data.setup[Math.max(first, 0)], to = data.end[Math.min(last, rows.length - 1)];
  const margin = (to - from) / 50 || (data.dated ? 3600000 : 1);
  return show(from - margin, to + margin);
}

function zoom(factor) {
  const middle = (view.from + view.to) / 2, half = (factor * (view.to - view.from)) / 2;
  if (half < 50 * (data.end.at(-1) - data.setup[0]) || factor < 1) show(middle - half, middle + half);
}

// The job of the row under the pointer, or in the machine's lane that of the time.
function placeAt(event) {
  const {xaxis, yaxis} = chart._fullLayout, box = chart.getBoundingClientRect();
  const x = event.clientX - box.left - xaxis._offset, y = event.clientY - box.top - yaxis._offset;
  if (x < 0 || x > xaxis._length || y < -LANE_PIXELS || y > yaxis._length) return -1;
  const time = xaxis.p2l(x), running = firstWhere(rows.length, (place) => data.end[place] >= time);
  const isRunning = data.setup[running] <= time;
  if (y < 0) return isRunning ? running : -1;
  return isRunning && Math.abs(yaxis.l2p(running) - y) < 8 ? running : Math.round(yaxis.p2l(y));
}

function showDetails(event) {
  const row = event.buttons ? undefined : rows[placeAt(event)];
  details.hidden = !row;
  if (!row) return;
  const written = (tag, text) => Object.assign(document.createElement(tag), {textContent: text});
  const facts = [...row.cells].map((cell, at) => [headers[at], cell.textContent]).filter(([, text]) => text);
  details.replaceChildren(...facts.flatMap(([header, text]) => [written("dt", header), written("dd", text.slice(0, 200))]));
  const fitted = (at, size, room) => `${Math.max(at + 16 + size > room ? at - 16 - size : at + 16, 0)}px`;
  details.style.left = fitted(event.clientX, details.offsetWidth, innerWidth);
  details.style.top = fitted(event.clientY, details.offsetHeight, innerHeight);
}

const rowText = (row) => [...row.cells].map((cell) => cell.textContent).join("\t").toLowerCase();
let texts;
function filter() {
  texts ??= rows.map(rowText);
  const wanted = element("search").value.trim().toLowerCase(), onlyLate = element("only-late").checked;
  let count = 0;
  rows.forEach((row, place) => {
    const isShown = texts[place].includes(wanted) && (isLate[place] || !onlyLate);
    if (row.hidden === isShown) row.hidden = !isShown;
    count += isShown;
  });
  for (const row of skippedRows) row.hidden = onlyLate || !rowText(row).includes(wanted);
  element("count").textContent = `${count.toLocaleString("en")} of ${rows.length.toLocaleString("en")} jobs`;
}

element("gantt").hidden = element("tools").hidden = false;
element("only-late").parentElement.hidden = !isLate.includes(true);
element("first-jobs").hidden = rows.length <= FIRST_JOBS;
element("search").oninput = element("only-late").onchange = filter;
element("print").onclick = () => print();
element("zoom-in").onclick = () => zoom(0.5);
element("zoom-out").onclick = () => zoom(2);
element("first-jobs").onclick = () => showJobs(0, FIRST_JOBS - 1);
element("all-jobs").onclick = () => showJobs(0, rows.length);
document.querySelector("#sequence tbody").onclick = (event) => {
  const place = event.target.closest("tr").sectionRowIndex;
  if (getSelection().isCollapsed) showJobs(place - 5, place + 5).then(() => chart.scrollIntoView({block: "nearest"}));
};
onbeforeprint = () => show(view.from, view.to, PRINT_WIDTH);
onafterprint = () => show(view.from, view.to);
chart.onmousemove = showDetails;
chart.onmouseleave = () => (details.hidden = true);
filter();
showJobs(0, rows.length).then(() =>
  chart.on("plotly_relayout", () => {
    const {xaxis} = chart._fullLayout;
    show(...xaxis.range.map((edge) => xaxis.r2l(edge)));
  }));
