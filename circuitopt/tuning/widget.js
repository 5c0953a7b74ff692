// The tuning window. It draws the `view` that widget.py sends, and computes no response itself.
// Text only ever enters the page as text nodes, so a file's or a part's name cannot be markup.

const WIDTH = 340, HEIGHT = 240, LEFT = 44, RIGHT = 12, TOP = 24, BOTTOM = 36;
const SMITH_GRID = [0.2, 0.5, 1, 2, 5];
const COLOURS = 6; // as many as widget.css has for the load's states
const SLOW_REPLY_MS = 1500; // after this long with no reply, the window says that it is waiting
const REOPEN = "run the cell again to open a new tuner";

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** A line through points. One point alone is drawn as a dot, by its round ends. */
function line([xs, ys], toX, toY, style) {
  const points = xs.map((x, i) => `${toX(x).toFixed(1)},${toY(ys[i]).toFixed(1)}`);
  return svg("polyline", { points: [points[0], ...points].join(" "), class: style });
}

const label = (x, y, anchor, text, style = "") =>
  svg("text", { x, y, "text-anchor": anchor, class: style }, text);
const colour = (index, states) => `state-${(index % Math.max(states.length, 1)) % COLOURS}`;

function responseChart({ x, y, bands, limits, start, now, own_load }, states) {
  const width = WIDTH - LEFT - RIGHT, height = HEIGHT - TOP - BOTTOM;
  const toX = (f) => (width * (f - x.ends[0])) / (x.ends[1] - x.ends[0] || 1);
  const toY = (level) => (height * (y.ends[1] - level)) / (y.ends[1] - y.ends[0]);
  const draw = (curve, style) => line(curve, toX, toY, style);
  const inside = svg( // an inner <svg> clips the curves
    "svg", { x: LEFT, y: TOP, width, height },
    ...bands.map(([lo, hi]) => lo === hi
      ? draw([[lo, lo], y.ends], "frequency")
      : svg("rect", { x: toX(lo), width: toX(hi) - toX(lo), height, class: "band" })),
    ...x.ticks.map((f) => draw([[f, f], y.ends], "grid")),
    ...y.ticks.map((level) => draw([x.ends, [level, level]], "grid")),
    ...start.map((curve) => draw(curve, "start")),
    ...limits.map((curve) => draw(curve, curve[0][0] === curve[0][1] ? "limit dot" : "limit")),
    ...now.map((curve, i) => draw(curve, `now ${own_load && states.length ? "own-load" : colour(i, states)}`)),
  );
  return svg(
    "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: "response", role: "img", "aria-label": y.title },
    inside,
    svg("rect", { x: LEFT, y: TOP, width, height, class: "frame" }),
    label(LEFT, TOP - 8, "start", y.title, "title"),
    label(LEFT + width / 2, HEIGHT - 4, "middle", `Frequency (${x.title})`),
    ...x.ticks.map((f) => label(LEFT + toX(f), TOP + height + 15, "middle", f)),
    ...y.ticks.map((level) => label(LEFT - 5, TOP + toY(level) + 4, "end", level)),
  );
}

function smithChart({ start, now }, states) {
  const centre = HEIGHT / 2, radius = centre - 22;
  const toX = (re) => centre + radius * re, toY = (im) => centre + 8 - radius * im;
  const circle = (re, r, style) =>
    svg("circle", { cx: toX(re), cy: toY(0), r: radius * r, class: style });
  const arc = (x) => { // of constant reactance, from the open circuit to the rim
    const r = radius / Math.abs(x), rim = [toX((x * x - 1) / (x * x + 1)), toY((2 * x) / (x * x + 1))];
    return svg("path", { d: `M${toX(1)},${toY(0)} A${r},${r} 0 0 ${+(x > 0)} ${rim}`, class: "grid" });
  };
  const locus = ([re, im], style) =>
    [line([re, im], toX, toY, style), line([[re[0]], [im[0]]], toX, toY, `${style} dot`)];
  return svg(
    "svg", { viewBox: `0 0 ${HEIGHT} ${HEIGHT}`, class: "smith", role: "img", "aria-label": "Smith chart" },
    label(centre, TOP - 8, "middle", "Reflection in band (dot: lower edge)", "title"),
    ...SMITH_GRID.flatMap((n) => [circle(n / (n + 1), 1 / (n + 1), "grid"), arc(n), arc(-n)]),
    line([[-1, 1], [0, 0]], toX, toY, "grid"),
    circle(0, 1, "frame"),
    ...SMITH_GRID.map((n) => label(toX((n - 1) / (n + 1)) - 2, toY(0) + 11, "end", n, "faint")),
    ...start.flatMap((curve) => locus(curve, "start")),
    ...now.flatMap((curve, i) => locus(curve, `now ${colour(i, states)}`)),
  );
}

function legend({ states, charts }) {
  const key = (style, text) => html("span", {},
    svg("svg", { viewBox: "0 0 24 8" }, svg("polyline", { points: "1,4 23,4", class: style })), text);
  return [
    key("start", "start"),
    ...(states.length ? states : ["now"]).map((name, i) => key(`now ${colour(i, states)}`, name)),
    ...(charts.some((chart) => chart.limits.length) ? [key("limit", "limit")] : []),
  ];
}

function figureRows(figures) {
  const cell = ({ text, met }, style) =>
    html("td", { class: met === false ? `${style} missed` : style }, text);
  return [
    html("tr", {}, ...["worst case", "start", "now"].map((text) => html("th", {}, text))),
    ...figures.map(({ start, now }) =>
      html("tr", {}, html("td", {}, now.name), cell(start, "at-start"), cell(now, "at-present"))),
  ];
}

/** One request at a time goes to Python. A slider's newer move replaces its older one that waits. */
class Requests {
  waiting = [];
  sent = null;
  isCutOff = false;

  constructor(model) {
    this.model = model;
  }

  add(action, name = null, value = null) {
    const last = this.waiting.at(-1);
    if (last?.action === action && last.name === name) this.waiting.pop();
    this.waiting.push({ action, name, value, id: Math.random() });
    if (!this.sent) this.next();
  }

  next() {
    this.sent = this.waiting.shift() ?? null;
    try {
      if (this.sent) this.model.send(this.sent);
    } catch { // JupyterLab refuses to send to a kernel that has gone
      this.cutOff();
    }
  }

  cutOff() {
    Object.assign(this, { waiting: [], sent: null, isCutOff: true });
  }

  has(test) {
    return [this.sent, ...this.waiting].some((request) => request && test(request));
  }
}

/** Make a value's row once, and return it with the function that brings it up to date. */
function controlRow({ name, element }, ask) {
  const slider = html("input", { type: "range", min: 0, "aria-label": `${name} slider` });
  const box = html("input", { type: "text", spellcheck: false, "aria-label": `${name} value` });
  const lock = html("input", { type: "checkbox", "aria-label": `${name} lock` });
  const unit = html("span"), note = html("span", { class: "faint note" });
  let typing = false;
  slider.oninput = () => ask("slide", name, slider.valueAsNumber);
  lock.onchange = () => ask("lock", name, lock.checked);
  box.oninput = () => (typing = true);
  box.onblur = () => {
    if (!typing) return;
    typing = false;
    ask("set", name, box.value);
  };
  box.onkeydown = ({ key }) => key === "Enter" && box.onblur();
  const title = html("span", { class: "name" }, html("b", {}, name), " ", html("span", { class: "faint" }, element));
  const update = (control) => {
    Object.assign(slider, { max: control.last, value: control.position, disabled: !control.last });
    slider.setAttribute("aria-valuetext", `${control.text} ${control.unit}`);
    note.title = control.note;
    if (!typing) box.value = control.text;
    [unit.textContent, note.textContent, lock.checked] = [control.unit, control.note, control.locked];
  };
  const cells = [title, slider, box, unit, html("label", {}, lock, "lock"), note];
  return { row: html("div", { class: "row" }, ...cells), update };
}

function render({ model, el }) {
  const requests = new Requests(model);
  let view = JSON.parse(model.get("view"));
  const rows = view.controls.map((control) => controlRow(control, ask));
  const [optimise, reset] = ["Optimise", "Reset"].map((text) => html("button", {}, text));
  const status = html("span", { role: "status" }), error = html("p", { role: "alert" });
  const [charts, keys, warnings] = ["charts", "legend", "warnings"].map((c) => html("div", { class: c }));
  const figures = html("table");
  const hasParts = view.controls.some((control) => control.is_part);
  const controls = html("fieldset", {},
    html("div", { class: hasParts ? "controls with-parts" : "controls" }, ...rows.map(({ row }) => row)),
    html("div", { class: "actions" }, optimise, reset, status), error, warnings);
  // JupyterLab would otherwise take the arrow keys and Enter for its own shortcuts.
  for (const each of controls.elements) each.setAttribute("data-lm-suppress-shortcuts", "");
  const lost = html("p", { class: "missed lost", "aria-live": "polite" });
  // The last two classes stop a notebook from typesetting a name that has dollar signs.
  const root = html("div", { class: "circuitopt-tuner tex2jax_ignore mathjax_ignore" },
    lost, html("p", {}, view.title), charts, keys, html("div", { class: "lower" }, controls, figures));
  let timer;

  function ask(...request) {
    if (!requests.sent) error.textContent = "";
    requests.add(...request);
    showState();
  }

  function showState() {
    // A control whose request is unanswered keeps what the user gave it.
    view.controls.forEach((control, i) => {
      if (!requests.has(({ name }) => name === control.name)) rows[i].update(control);
    });
    const isOptimising = requests.has(({ action }) => action === "optimize");
    const { isCutOff } = requests;
    root.classList.toggle("disconnected", isCutOff);
    controls.disabled = isOptimising || isCutOff;
    lost.textContent = isCutOff ? `The kernel has restarted or stopped; ${REOPEN}.` : "";
    status.textContent = isCutOff ? "" : isOptimising ? "Optimising…" : view.verdict;
    clearTimeout(timer);
    if (requests.sent && !isCutOff) { // some front ends give no sign of a restart but silence
      const doing = isOptimising ? "Optimising…" : "Waiting for Python…";
      const hint = `${doing} If the kernel has restarted, ${REOPEN}.`;
      timer = setTimeout(() => (status.textContent = hint), SLOW_REPLY_MS * (isOptimising ? 10 : 1));
    }
  }

  function draw() {
    view = JSON.parse(model.get("view"));
    const responses = view.charts.map((chart) => responseChart(chart, view.states));
    charts.replaceChildren(smithChart(view.smith, view.states), ...responses);
    keys.replaceChildren(...legend(view));
    figures.replaceChildren(...figureRows(view.figures));
    warnings.replaceChildren(...view.warnings.map((text) => html("p", {}, text)));
    showState();
  }

  function onReply(reply) {
    if (reply.id !== requests.sent?.id) return; // another window on the same tuner asked
    requests.isCutOff = false;
    if (reply.error) error.textContent = reply.error;
    requests.next();
    showState();
  }

  /** Jupyter says that the connection has changed, but not how. Only a reply proves it alive. */
  function onConnection() {
    requests.cutOff();
    requests.add("ping");
    showState();
  }

  optimise.onclick = () => ask("optimize");
  reset.onclick = () => ask("reset");
  model.on("change:view", draw);
  model.on("msg:custom", onReply);
  model.on("comm_live_update", onConnection);
  el.append(root);
  draw();
  return () => {
    clearTimeout(timer);
    model.off("comm_live_update", onConnection);
    model.off("change:view", draw);
    model.off("msg:custom", onReply);
  };
}

export default { render };
