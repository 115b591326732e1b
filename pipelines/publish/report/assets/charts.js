// Draws each chart with Observable Plot. Figures and words arrive ready from Python; only the layout is decided here.

// Okabe and Ito's colours, which stay apart under the common kinds of colour-blindness.
const FUELS = ["#0072b2", "#e69f00", "#56b4e9", "#d55e00", "#009e73", "#f0e442", "#cc79a7", "#444444"];
const [BLUE, RED, GREY, INK, SOFT] = ["#0072b2", "#d55e00", "#b4bec8", "#1b2733", "#566573"];
const FONT_SIZE = 12, PAPER_WIDTH = 880;
const FONT = getComputedStyle(document.body).fontFamily;

const pen = document.createElement("canvas").getContext("2d");
pen.font = `${FONT_SIZE}px ${FONT}`;
const widthOf = (text) => pen.measureText(text).width;
const number = d3.format(",~f");
const TIP = { lineWidth: 40, fontSize: FONT_SIZE };

function shortened(text, room) {
  let letters = [...text];
  while (letters.length > 2 && widthOf(letters.join("")) > room) letters = [...letters.slice(0, -2), "…"];
  return letters.join("");
}

function plot(options) {
  return Plot.plot({ style: { fontFamily: FONT, fontSize: `${FONT_SIZE}px`, color: SOFT }, ...options });
}

function legend(names, colours) {
  const box = d3.create("div").attr("class", "legend");
  names.forEach((name, i) => {
    const item = box.append("span");
    item.append("i").style("background", colours[i]);
    item.append("span").text(name);
  });
  return box.node();
}

const span = (values) => [Math.min(0, d3.min(values)), Math.max(0, d3.max(values)) || Number(!d3.min(values))];

// The frame of a chart of horizontal bars: a band for each row, with its name on the left.
function sideways(rows, values, axis, width, band) {
  const names = rows.map((row) => shortened(row.name, width * 0.32));
  const marginLeft = d3.max(names, widthOf) + 14;
  const [low, high] = span(values);
  const label = widthOf(number(Math.round(Math.max(-low, high)))) + 26;
  const [left, right] = [low < 0 ? label : 0, high > 0 ? label : 12];
  const ticks = Math.max(3, (width - marginLeft - left - right) / (label + 50));
  return {
    width, height: rows.length * band + 50, marginLeft, marginTop: 2, marginRight: 4, marginBottom: 46,
    x: { domain: [low, high], insetLeft: left, insetRight: right, label: axis, labelAnchor: "right", labelArrow: "none",
         labelOffset: 38, grid: true, ticks, tickFormat: number, tickSize: 0, tickPadding: 8 },
    y: { type: "linear", domain: [rows.length, 0], axis: null },
    names: Plot.text(names, { y: (_, i) => i + 0.5, frameAnchor: "left", textAnchor: "end", dx: -10, fill: INK }),
  };
}

function upright(values, axis, width, height) {
  const domain = d3.nice(...span(values), 5);
  return {
    width, height, marginTop: 30, marginRight: 14, marginBottom: 46,
    marginLeft: d3.max(d3.ticks(...domain, 5), (tick) => widthOf(number(tick))) + 12,
    y: { domain, label: axis, labelArrow: "none", grid: true, ticks: 5, tickFormat: number, tickSize: 0, tickPadding: 6 },
  };
}

function labelsBeside(bars, y) {
  const at = { x: "value", y, text: "label", fill: INK };
  return [
    Plot.text(bars.filter((bar) => !(bar.value < 0)), { ...at, x: (bar) => bar.value ?? 0, textAnchor: "start", dx: 5 }),
    Plot.text(bars.filter((bar) => bar.value < 0), { ...at, textAnchor: "end", dx: -5 }),
  ];
}

// The axis of months, labelled as densely as there is room for, with the year under its first label.
function calendar(rows, monthNames, width) {
  const [first, last] = d3.extent(rows, (row) => new Date(row.month));
  const months = d3.utcMonth.range(first, d3.utcMonth.offset(last));
  const step = [1, 2, 3, 6, 12, 24, 60].find((n) => (months.length / n) * 46 <= width - 60) ?? 120;
  const ticks = months.filter((day) => (day.getUTCFullYear() * 12 + day.getUTCMonth()) % step === 0);
  const text = (day, i) => {
    const isNewYear = i === 0 || ticks[i - 1].getUTCFullYear() !== day.getUTCFullYear();
    return monthNames[day.getUTCMonth()] + (isNewYear ? `\n${day.getUTCFullYear()}` : "");
  };
  return { type: "utc", domain: [first, d3.utcMonth.offset(last)], ticks: ticks.map(middle), tickFormat: text, label: null };
}
const middle = (month) => d3.utcDay.offset(new Date(month), 15);

function withHatch(svg) {
  const hatch = d3.select(svg).append("defs").append("pattern").attr("id", "hatch").attr("width", 5).attr("height", 5)
    .attr("patternUnits", "userSpaceOnUse").attr("patternTransform", "rotate(45)");
  hatch.append("rect").attr("width", 1.5).attr("height", 5).attr("fill", GREY);
  return svg;
}

const CHARTS = {
  // Each year's emissions as a bar, and a line each for the target, the started changes and the plan.
  path({ rows, bars, lines, y, year_label }, width) {
    const looks = [[RED, "solid"], [SOFT, "dashed"], [BLUE, "dotted"]], dashes = { dashed: "6 4", dotted: "2 4" };
    const actual = rows.filter((row) => row.actual !== null);
    const points = lines.map((_, s) =>
      rows.map((row) => ({ year: row.year, value: row.lines[s], label: row.line_labels[s] })).filter((p) => p.value !== null));
    const values = [...actual.map((row) => row.actual), ...points.flat().map((point) => point.value)];
    const frame = upright(values.length ? values : [0], y, width, width > 600 ? 300 : 240);
    const [first, last] = d3.extent(rows, (row) => row.year), pixels = (width - frame.marginLeft) / (last - first + 1);
    const step = Math.ceil((widthOf(year_label.replace("#", last)) + 8) / pixels), half = Math.min(0.36, 45 / pixels);
    // The labels of the lines' ends, pushed apart where they would overlap.
    const ends = d3.sort(points.flatMap((line, s) => (line.length ? [{ ...line.at(-1), s }] : [])), (end) => -end.value);
    const room = (14 * frame.y.domain[1]) / (frame.height - 60);
    ends.forEach((end, i) => (end.y = ends[i - 1]?.year === end.year ? Math.min(end.value, ends[i - 1].y - room) : end.value));
    const marks = [
      Plot.rect(actual, { x1: (row) => row.year - half, x2: (row) => row.year + half, y1: 0, y2: "actual",
        fill: (row) => (row.complete ? GREY : "url(#hatch)"), stroke: GREY }),
      Plot.ruleY([0]),
      Plot.text(actual.filter((row) => widthOf(row.label) < pixels), { x: "year", y: 0, dy: -10, text: "label", fill: INK, stroke: "#fff" }),
      points.map((line, s) => [
        Plot.line(line, { x: "year", y: "value", stroke: looks[s][0], strokeWidth: 2, strokeDasharray: dashes[looks[s][1]] }),
        Plot.dot(line, { x: "year", y: "value", fill: looks[s][0], r: 3 }),
      ]),
      Plot.text(ends, { x: "year", y: "y", text: "label", textAnchor: "start", dx: 8, fill: (end) => looks[end.s][0], fontWeight: 700 }),
      Plot.tip(rows, Plot.pointerX({ x: "year", y: (row) => d3.max([row.actual, ...row.lines]) ?? 0, title: "tip", ...TIP })),
    ];
    const x = { domain: [first - 0.5, last + 0.5], ticks: d3.range(first, last + 1, step), label: null, tickSize: 0,
      tickPadding: 8, tickFormat: (year) => year_label.replace("#", year) };
    const shown = [true, false].flatMap((complete, i) => (actual.some((row) => row.complete === complete) ? [i] : []));
    const stripes = `repeating-linear-gradient(135deg, ${GREY} 0 1.5px, #fff 1.5px 4px)`;
    const key = legend(shown.map((i) => bars[i]), shown.map((i) => [GREY, stripes][i]));
    for (const { s } of d3.sort(ends, (end) => end.s)) {
      const item = d3.select(key).append("span");
      item.append("i").attr("class", "line").style("border-top", `3px ${looks[s][1]} ${looks[s][0]}`);
      item.append("span").text(lines[s]);
    }
    const marginRight = (d3.max(ends, (end) => widthOf(end.label)) ?? 0) + 12;
    return [key, withHatch(plot({ ...frame, marginRight, marginBottom: 28, x, marks }))];
  },

  pairs({ rows, series, axis }, width) {
    const colours = [GREY, BLUE], thickness = 0.76 / series.length;
    const bars = rows.flatMap((row, i) =>
      series.map((_, s) => ({ value: row.values[s], label: row.labels[s], top: i + 0.12 + s * thickness, s })));
    const { names, ...frame } = sideways(rows, bars.map((bar) => bar.value), axis, width, series.length * 14 + 14);
    const marks = [
      Plot.rect(bars.filter((bar) => bar.value !== null), {
        x1: 0, x2: "value", y1: "top", y2: (bar) => bar.top + thickness, fill: (bar) => colours[bar.s], insetBottom: 1 }),
      labelsBeside(bars, (bar) => bar.top + thickness / 2), names, Plot.ruleX([0]),
    ];
    return [legend(series, colours), plot({ ...frame, marks })];
  },

  bars({ rows, axis }, width) {
    const bars = rows.map((row, i) => ({ ...row, i }));
    const { names, ...frame } = sideways(rows, bars.map((bar) => bar.value), axis, width, 32);
    const marks = [
      Plot.rect(bars.filter((bar) => bar.value !== null), {
        x1: 0, x2: "value", y1: (bar) => bar.i + 0.18, y2: (bar) => bar.i + 0.82, fill: (bar) => (bar.value < 0 ? RED : BLUE) }),
      labelsBeside(bars, (bar) => bar.i + 0.5), names, Plot.ruleX([0]),
    ];
    return [plot({ ...frame, marks })];
  },

  curve({ rows, series, x, y }, width) {
    const frame = upright(rows.map((row) => row.cost), y, width, 340);
    const end = rows.at(-1).right, room = width - frame.marginLeft - frame.marginRight;
    const pixels = (row) => ((row.right - row.left) / end) * room;
    const centre = (row) => (row.left + row.right) / 2;
    const named = rows.filter((row) => pixels(row) > widthOf(row.label) + 2);
    // A narrow bar's name stands on end, if there is room above it.
    const [low, high] = frame.y.domain, top = (row) => Math.max(row.cost, 0);
    const above = (row) => ((high - top(row)) / (high - low)) * (frame.height - 86);
    const onEnd = rows.filter((row) => !named.includes(row) && pixels(row) >= FONT_SIZE && above(row) > widthOf(row.label));
    const name = { x: centre, y: top, text: "label", fill: INK };
    const marks = [
      Plot.rect(rows, { x1: "left", x2: "right", y1: 0, y2: "cost", insetRight: rows.length > 80 ? 0 : 1,
        fill: (row) => (row.selected || !series.length ? BLUE : GREY) }),
      Plot.ruleY([0]),
      Plot.text(named, { ...name, dy: -9 }),
      Plot.text(onEnd, { ...name, dy: -5, rotate: -90, textAnchor: "start" }),
      Plot.tip(rows, Plot.pointerX({ x: centre, y: "cost", title: "tip", maxRadius: 200, ...TIP })),
    ];
    const across = { domain: [0, end], label: x, labelAnchor: "right", labelArrow: "none", labelOffset: 40,
      ticks: room / 110, tickFormat: number };
    return [legend(series, [BLUE, GREY]), plot({ ...frame, marginTop: 40, x: across, marks })];
  },

  trend({ rows, series, y, months, incomplete, incomplete_label }, width) {
    const sides = d3.flatRollup(rows, (part) => d3.sum(part, (row) => row.value), (row) => row.month, (row) => row.value < 0);
    const frame = upright(sides.map((side) => side[2]), y, width, 270);
    const x = calendar(rows, months, width);
    const stack = { x1: (row) => new Date(row.month), x2: (row) => d3.utcMonth.offset(new Date(row.month)), y: "value" };
    const [low, high] = frame.y.domain;
    const band = incomplete.map((month) => new Date(month));
    const marks = [
      Plot.rect(band, { x1: (day) => day, x2: (day) => d3.utcMonth.offset(day), y1: low, y2: high, fill: "url(#hatch)" }),
      Plot.rectY(rows, { ...stack, fill: (row) => FUELS[row.series], insetLeft: 0.5, insetRight: width > 600 ? 1.5 : 0.5,
        stroke: "#fff", strokeWidth: 0.4, fillOpacity: (row) => (incomplete.includes(row.month) ? 0.3 : 1),
        title: "tip", tip: TIP }),
      Plot.text(band.slice(-1), { x: (day) => d3.utcMonth.offset(day), y: high, dy: -9, textAnchor: "end", text: () => incomplete_label, fill: INK }),
      Plot.ruleY([0]),
    ];
    const svg = plot({ ...frame, marginBottom: 38, x, opacity: { type: "identity" }, marks });
    return [legend(series, FUELS), withHatch(svg)];
  },

  lines({ rows, series, y, months }, width) {
    const colours = [BLUE, "#8795a1"];
    const at = { x: (row) => middle(row.month), y: "value" };
    const lines = series.map((_, s) => rows.filter((row) => row.series === s));
    const ends = lines.map((line) => line.at(-1));
    const frame = upright(rows.map((row) => row.value), y, width, 280);
    // Two ends that nearly meet push their labels apart.
    const isClose = ends.length > 1 && Math.abs(ends[0].value - ends[1].value) < 0.08 * (frame.y.domain[1] - frame.y.domain[0]);
    const shift = (s) => (!isClose ? 0 : (ends[0].value >= ends[1].value) === (s === 0) ? -7 : 7);
    const marks = [
      Plot.ruleY([0]),
      lines.map((line, s) => [
        Plot.line(line, { ...at, stroke: colours[s], strokeWidth: s ? 2 : 2.5, strokeDasharray: s ? "5 4" : null }),
        Plot.dot([ends[s]], { ...at, fill: colours[s], r: 3.5 }),
        Plot.text([ends[s]], { ...at, text: "label", textAnchor: "start", dx: 8, dy: shift(s), fill: s ? SOFT : BLUE, fontWeight: 700 }),
      ]).reverse(),
      Plot.tip(rows, Plot.pointer({ ...at, title: "tip", ...TIP })),
    ];
    const marginRight = d3.max(ends, (end) => widthOf(end.label)) + 16;
    return [legend(series, colours), plot({ ...frame, marginRight, marginBottom: 38, x: calendar(rows, months, width), marks })];
  },
};

function drawAll(paperWidth) {
  for (const box of document.querySelectorAll(".chart")) {
    const width = paperWidth ?? Math.max(box.clientWidth, 280);
    if (width === Number(box.dataset.width)) continue;
    box.dataset.width = width;
    box.replaceChildren(...CHARTS[box.dataset.kind](JSON.parse(box.nextElementSibling.textContent), width));
  }
}

let isPrinting = false;
drawAll();
addEventListener("resize", () => isPrinting || drawAll());
addEventListener("beforeprint", () => { isPrinting = true; drawAll(PAPER_WIDTH); });
addEventListener("afterprint", () => { isPrinting = false; drawAll(); });
