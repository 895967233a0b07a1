// Builds the HTML report from the JSON beside it. All text goes in as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const files = new Map(report.files.map((file) => [file.name, file]));

// In the order of the counts in the data.
const VERDICTS = ["unreachable", "safe", "unproven", "possible", "definite"];
const PAGE_SIZE = 100;
// As in the style sheet.
const LINE_HEIGHT = 20;
// Browsers cap the height of an element. A longer file scrolls faster instead.
const TALLEST_SHEET = 15e6;

const view = { tab: "findings", finding: null, file: null, lines: [], line: 0 };

function element(tag, classes, ...children) {
  const node = document.createElement(tag);
  node.className = classes;
  for (const child of children.flat()) {
    // The controls and the marks that reorder text are shown, not obeyed.
    const controls = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
    if (child) node.append(typeof child === "string" ? child.replace(controls, "\ufffd") : child);
  }
  return node;
}

function button(classes, action, ...children) {
  return Object.assign(element("button", classes, ...children), { onclick: action });
}

// Sets what stands between backticks as code.
const prose = (text) => text.split("`").map((part, i) => (i % 2 ? element("code", "", part) : part));
const number = (n) => n.toLocaleString("en");
const place = (location) => (location ? `${location.file}:${location.line}` : "no source line");
const counted = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const heading = (finding) => finding.verdict + (finding.kind && finding.kind !== "access" ? ` ${finding.kind}` : "");

// The list has obligations among its findings. Only they have an id.
const obligations = new Map(report.findings.filter((it) => it.id).map((it) => [it.id, it]));
for (const obligation of obligations.values()) obligation.verdict = "obligation";

// The findings with one cause are under the first of them.
const causes = new Map(report.findings.map((it) => [it.fingerprint, Object.assign(it, { others: [] })]));
for (const finding of report.findings) causes.get(finding.folded_under)?.others.push(finding);

// A set is the lengths of its gaps and of its runs of ids, in turn.
function* runs(set) {
  const lengths = report.sets[set].split(" ").map(Number);
  for (let i = 0, end = 1; i + 1 < lengths.length; i += 2) {
    const start = end + lengths[i];
    end = start + lengths[i + 1];
    yield [start, end];
  }
}

function holds(set, id) {
  for (const [start, end] of runs(set)) if (id < end) return id >= start;
  return false;
}

// ---- The share proved

// Rounded down, so that 100% means every check.
function shareProved([, safe, unproven, possible, definite]) {
  const reachable = safe + unproven + possible + definite;
  if (!reachable) return "no reachable checks";
  return `${Math.floor((100 * safe) / reachable)}% of ${number(reachable)} proved`;
}

function bar(counts) {
  const parts = VERDICTS.map((verdict, i) => {
    if (!counts[i] || verdict === "unreachable") return null;
    const part = element("span", verdict);
    part.style.flexGrow = counts[i];
    part.title = `${number(counts[i])} ${verdict}`;
    return part;
  });
  return element("div", "bar", parts);
}

function showHeader() {
  const { summary } = report;
  const counts = VERDICTS.map((verdict) => summary[verdict]);
  const { reachable, proved, conditional } = summary.bounds;
  const inBounds = reachable && `; ${Math.floor((100 * (proved + conditional)) / reachable)}% in bounds`;
  const share = shareProved(counts).replace(" proved", " reachable checks proved");
  byId("share").append(element("span", "", share, inBounds, conditional && ` (${number(conditional)} conditionally)`), bar(counts));
  const total = (name, count, tone) => element("li", tone, element("b", "", number(count)), ` ${name}`);
  const totals = [...VERDICTS].reverse().map((verdict) => total(verdict, summary[verdict], verdict));
  totals.unshift(total(summary.open === 1 ? "open place" : "open places", summary.open, "obligation"));
  for (const name of ["known", "silenced"]) {
    if (summary[name]) totals.push(total(name, summary[name], ""));
  }
  if (report.incomplete.length) totals.push(total("left out", report.incomplete.length, "definite"));
  byId("totals").append(...totals);
}

// ---- The side panel

// Appends the rows of one page, and a button for the next.
function appendPaged(parent, items, row, from = 0) {
  const to = from + PAGE_SIZE;
  parent.append(...items.slice(from, to).map(row));
  if (to >= items.length) return;
  const more = button("row more", () => {
    more.remove();
    appendPaged(parent, items, row, to);
  }, `Show more (${number(items.length - to)} left)`);
  parent.append(more);
}

function matchesSearch() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  return (...texts) => {
    const text = words.length ? texts.join(" ").toLowerCase() : "";
    return words.every((word) => text.includes(word));
  };
}

// Where it stands in the list, and why.
function standing({ rank, traits, checks, verdict, bounds }) {
  if (!rank) return verdict === "unproven" && (bounds === "proved" ? "in bounds" : "conditional");
  return [...(traits ?? [`for ${counted(checks, "check")}`]), `#${rank}`].join(" \u00b7 ");
}

function findingRow(finding) {
  const row = button(
    `row finding ${finding.verdict}`,
    () => showFinding(finding),
    element("div", "split", element("span", "badge", heading(finding)), element("span", "faint", standing(finding))),
    element("div", "", prose(finding.message)),
    element("div", "faint", `${place(finding.location)} in ${finding.function}${finding.story ? ", with a witness" : ""}`),
    finding.others.length && element("div", "faint", `and ${counted(finding.others.length, "more place")}`),
  );
  row.finding = finding;
  row.classList.toggle("chosen", finding === view.finding);
  return row;
}

function listFindings(list) {
  const [verdict, kind, matches] = [byId("verdict").value, byId("kind").value, matchesSearch()];
  const fits = (it) =>
    (!verdict || it.verdict === verdict) && (!kind || it.kind === kind) &&
    matches(place(it.location), it.function, it.message, it.reason);
  const firsts = report.findings.filter((it) => !it.folded_under);
  const found = firsts.filter((it) => fits(it) || it.others.some(fits));
  const all = firsts.length;
  list.append(element("p", "faint", all ? `${number(found.length)} of ${number(all)} listed` : "No findings to list."));
  appendPaged(list, found, findingRow);
}

function shareRow(classes, name, { counts, open }, action) {
  const facts = element("span", "faint", shareProved(counts), open && `, ${number(open)} open`);
  const label = element("div", "split", element("code", "", name), facts);
  return button(`row ${classes}`, action, label, bar(counts));
}

// The file with the greatest value comes first.
const reachable = ([, ...counts]) => counts.reduce((sum, count) => sum + count);
const FILE_ORDERS = {
  name: () => 0,
  open: (file) => file.open,
  share: ({ counts }) => 1 - counts[1] / reachable(counts) || 0,
  checks: ({ counts }) => reachable(counts),
};

// A file's functions show while it is unfolded, or where the search matches them.
function listFiles(list) {
  const matches = matchesSearch();
  const searching = byId("search").value.trim() !== "";
  const openChecks = ([, { counts }]) => counts[2] + counts[3] + counts[4];
  const value = FILE_ORDERS[byId("order").value];
  const entries = [...report.files].sort((a, b) => value(b) - value(a)).map((file) => {
    const functions = Object.entries(file.functions).filter(([name]) => matches(file.name, name));
    return { file, functions: functions.sort((a, b) => openChecks(b) - openChecks(a)) };
  });
  appendPaged(list, entries.filter((it) => it.functions.length), ({ file, functions }) => {
    const children = element("div", "");
    const unfold = () => appendPaged(children, functions, ([name, { counts, line }]) =>
      shareRow("function", name, { counts }, () => browse(file.name, line)));
    if (searching || report.files.length === 1) unfold();
    const row = shareRow("file", file.name ?? "no debug information", file, () => {
      if (children.firstChild) children.replaceChildren();
      else unfold();
      browse(file.name, 0);
    });
    return element("div", "", row, children);
  });
}

function listNotes(list) {
  const reasons = Object.entries(report.summary.unproven_by_reason).sort((a, b) => b[1] - a[1]);
  const sections = {
    "Inputs left out": report.incomplete.map((it) => `\`${it.file}\`: ${it.cause}`),
    "Differences from the build": report.warnings,
    "Comments that silence nothing": report.idle_comments.map((it) => `\`${place(it.location)}\`: ${it.message}`),
    "Why checks are unproven": reasons.map(([reason, count]) => `${number(count)}: ${reason}`),
    "Assumptions used": report.assumptions.map((it) => `\`${it.id}\`: ${it.text}`),
    "Functions with no model": report.unmodelled.map((name) => `\`${name}\``),
  };
  for (const [title, notes] of Object.entries(sections)) {
    if (!notes.length) continue;
    const section = element("section", "", element("h3", "", title));
    appendPaged(section, notes, (note) => element("p", "", prose(note)));
    list.append(section);
  }
  if (!list.firstChild) list.append(element("p", "faint", "Nothing to note."));
}

function showTab(tab) {
  view.tab = tab;
  for (const it of byId("tabs").children) it.classList.toggle("chosen", it.dataset.tab === tab);
  byId("filters").hidden = tab === "notes";
  byId("verdict").hidden = byId("kind").hidden = tab !== "findings";
  byId("order").hidden = tab !== "files";
  byId("list").replaceChildren();
  ({ findings: listFindings, files: listFiles, notes: listNotes })[tab](byId("list"));
}

// ---- One finding

function drawCell(cell) {
  const outside = cell.zone === "before" || cell.zone === "after";
  const inside = { null: "\\0", "non-null": "\u2022", unknown: "?" }[cell.content];
  const symbol = cell.offset === null ? "\u22ef" : outside ? cell.touched && "!" : inside;
  const classes = ["cell", cell.zone, cell.content, cell.touched && "touched", cell.landmark && "landmark"];
  return element(
    "div",
    classes.filter(Boolean).join(" "),
    element("div", "offset", (cell.landmark || cell.offset?.length < 4) && cell.offset),
    element("div", "byte", symbol),
    element("div", "reach"),
    cell.pointers && element("div", "pointer", ["\u2191", ...cell.pointers].join("\n")),
  );
}

function drawBuffer({ caption, cells, buffer }) {
  if (!cells.length) return element("p", "", prose(caption));
  const legend = "\\0 null \u2003 \u2022 not null \u2003 ? unknown \u2003 ! outside \u2003 \u2581 the access";
  const bound = (value, endless) => value ?? endless;
  const roaming = buffer.pointers
    .filter(({ name }) => !cells.some((cell) => cell.pointers?.includes(name)))
    .map(({ name, offset }) => `\`${name}\` is at ${bound(offset.min, "-\u221e")} to ${bound(offset.max, "\u221e")}`);
  return element(
    "figure",
    "",
    element("figcaption", "", element("span", "", prose(caption)), element("span", "faint", legend)),
    element("div", "cells", cells.map(drawCell)),
    roaming.length && element("p", "faint", prose(roaming.join("; "))),
  );
}

function listSteps(finding) {
  const { buffer, origin, trace } = finding;
  const declaration = buffer?.location ? [{ message: origin, location: buffer.location }] : [];
  const access = { message: "the access", location: finding.location };
  const items = [...declaration, ...trace, access].map(({ message, location }) => {
    const go = () => showSource(location.file, location.line);
    const step = button("", go, prose(message), element("span", "faint", place(location)));
    step.disabled = !location;
    return element("li", "", step);
  });
  return Object.assign(element("ol", "", items), { id: "steps" });
}

function tellStory({ opening, input, caveats, advice, commands }) {
  const sentence = (text) => text && element("p", "", prose(text));
  const block = (lines) => lines.length && element("pre", "", lines.join("\n"));
  return element("div", "story", sentence(opening), block(input), caveats.map(sentence), sentence(advice), block(commands));
}

// Rows that lead to other places, under a title.
function linkList(title, items, row) {
  const list = element("div", "links");
  appendPaged(list, items, row);
  return element("section", "", element("h3", "", title), list);
}

// One row for each line that has a check which rests on the obligation.
function listDependents({ id, checks }) {
  const needsIt = report.sets.map((_, set) => holds(set, id));
  const lines = report.files.flatMap((file) => {
    const found = new Map();
    for (const [name, { conditional = [] }] of Object.entries(file.functions)) {
      for (const [line, set] of conditional) if (needsIt[set]) found.set(line ?? name, { file, name, line });
    }
    return [...found.values()].sort((a, b) => a.line - b.line);
  });
  return linkList(`${counted(checks, "check")} ${checks === 1 ? "rests" : "rest"} on it`, lines, ({ file, name, line }) => {
    const where = `${place(line && { file: file.name, line })} in ${name}`;
    const code = element("code", "", linesOf(file)[line - 1]?.trim());
    return button("row dependent", () => showSource(file.name, line ?? 0), code, element("span", "faint", where));
  });
}

function listNeeds({ rests_on: set }) {
  const ids = [...runs(set)].flatMap(([start, end]) => Array.from({ length: end - start }, (_, i) => start + i));
  const listed = ids.map((id) => obligations.get(id)).filter(Boolean);
  const hidden = listed.length < ids.length ? `, of which ${number(listed.length)} listed` : "";
  return linkList(`Its bounds rest on ${counted(ids.length, "obligation")}${hidden}`, listed, (it) =>
    button("row need", () => showFinding(it), prose(it.message), element("span", "faint", place(it.location))));
}

function listOthers({ others }) {
  return linkList(`${counted(others.length, "more place")} with this cause`, others, (it) =>
    button("row other", () => showFinding(it), prose(it.message), element("span", "faint", place(it.location))));
}

function showFinding(finding) {
  view.finding = finding;
  for (const row of document.querySelectorAll(".row.finding")) {
    row.classList.toggle("chosen", row.finding === (causes.get(finding.folded_under) ?? finding));
  }
  const fact = (classes, title, text) => text && element("p", classes, element("b", "", title), " ", prose(text));
  const about = `${finding.cwe ? ` \u2003CWE-${finding.cwe}` : ""} \u2003${place(finding.location)} in ${finding.function}`;
  const card = element(
    "div",
    finding.verdict,
    element("div", "", element("span", "badge", heading(finding)), element("span", "faint", about)),
    element("h2", "", prose(finding.message)),
    finding.label && element("p", "", prose(finding.label)),
    fact("", "Not proved:", !finding.message.endsWith(finding.reason) && finding.reason),
    fact("", "In bounds,", finding.verdict === "unproven" && finding.bounds === "proved" && "if its buffer is still allocated"),
    fact("", "Follows from", finding.follows && `the overflow at ${place(finding.follows)}`),
    fact("fix", "Fix:", finding.fix),
    finding.buffer && drawBuffer(finding),
    finding.id ? listDependents(finding) : listSteps(finding),
    finding.others.length && listOthers(finding),
    report.sets[finding.rests_on] && listNeeds(finding),
    finding.story && tellStory(finding.story),
  );
  byId("detail").replaceChildren(card);
  byId("detail").hidden = false;
  document.querySelector(".cell.touched:is(.before, .after)")?.scrollIntoView({ block: "nearest", inline: "center" });
  showSource(finding.location?.file ?? null, finding.location?.line ?? 0);
}

// ---- The source

const linesOf = (file) => (file.split ??= file.text?.split("\n") ?? []);

function browse(name, line) {
  view.finding = null;
  byId("detail").hidden = true;
  showSource(name, line);
}

// How many pixels of text one pixel of scrolling moves.
function scrollRatio() {
  const { clientHeight } = byId("source");
  const height = view.lines.length * LINE_HEIGHT;
  return height > TALLEST_SHEET ? (height - clientHeight) / (TALLEST_SHEET - clientHeight) : 1;
}

function showSource(name, line) {
  const file = files.get(name);
  Object.assign(view, { file, line, lines: file ? linesOf(file) : [] });
  const title = name === null ? "No debug information: compile with -g" : name;
  byId("file-name").replaceChildren(element("span", "", title, name !== null && !file?.text && " (source not found)"));
  byId("sheet").style.height = `${Math.min(view.lines.length * LINE_HEIGHT, TALLEST_SHEET)}px`;
  const above = Math.floor((byId("source").clientHeight * 0.6) / LINE_HEIGHT);
  byId("source").scrollTop = ((line - 1 - above) * LINE_HEIGHT) / scrollRatio();
  drawLines();
}

// Only the lines on the screen have elements.
function drawLines() {
  const { scrollTop, clientHeight } = byId("source");
  const top = scrollTop * scrollRatio();
  const first = Math.floor(top / LINE_HEIGHT);
  const shown = view.lines.slice(first, first + Math.ceil(clientHeight / LINE_HEIGHT) + 1);
  byId("lines").style.top = `${scrollTop - (top % LINE_HEIGHT)}px`;
  byId("lines").replaceChildren(...shown.map((text, i) => drawLine(text, first + i + 1)));
}

function drawLine(text, line) {
  let [verdict, bounds, remark] = view.file.lines[line] ?? [];
  const finding = worstAt.get(place({ file: view.file.name, line }));
  if (finding?.id) [verdict, remark] = [finding.verdict, finding.message];
  // The card above has the message.
  if (finding && finding === view.finding) remark = finding.label ?? (finding.id ? null : finding.reason);
  const isInBounds = verdict === "unproven" && bounds !== "open";
  if (isInBounds) remark = [bounds === "proved" ? "in bounds" : "conditional", remark].filter(Boolean).join("; ");
  const classes = ["line", isInBounds && "in-bounds", verdict, verdict && "judged", finding && "listed", line === view.line && "current"];
  const row = element(
    "div",
    classes.filter(Boolean).join(" "),
    element("span", "number", String(line)),
    element("span", "", text),
    remark && element("span", "remark", prose(remark)),
  );
  row.title = verdict ?? "";
  if (finding) row.onclick = () => getSelection().isCollapsed && showFinding(finding);
  return row;
}

// ---- Start

const worstAt = new Map([...report.findings].reverse().map((it) => [place(it.location), it]));

for (const field of ["verdict", "kind"]) {
  const values = new Set(report.findings.map((finding) => finding[field]).filter(Boolean));
  byId(field).append(...[...values].map((value) => new Option(value)));
}
byId("filters").oninput = () => showTab(view.tab);
for (const tab of byId("tabs").children) tab.onclick = () => showTab(tab.dataset.tab);
byId("source").onscroll = window.onresize = drawLines;

showHeader();
showTab(report.findings.length ? "findings" : "files");
if (report.findings.length) showFinding(report.findings.find((it) => !it.folded_under));
else if (report.files.length) showSource(report.files[0].name, 0);
