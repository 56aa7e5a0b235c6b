"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// Countdowns. The server says how long is left, since this computer's clock may be wrong.
function duration(seconds) {
  const part = (size, within) => Math.floor((seconds % within) / size);
  if (seconds >= 86400) return `${part(86400, Infinity)} d ${part(3600, 86400)} h`;
  if (seconds >= 3600) return `${part(3600, 86400)} h ${part(60, 3600)} min`;
  return seconds >= 60 ? `${part(60, 3600)} min ${seconds % 60} s` : `${seconds} s`;
}

function tick() {
  for (const element of all("[data-countdown]")) {
    element.endsAt ??= Date.now() + 1000 * element.dataset.countdown;
    element.textContent = duration(Math.max(0, Math.round((element.endsAt - Date.now()) / 1000)));
  }
}

// Fields that only some choices need.
function showNeededFields() {
  for (const group of all("[data-controller]")) {
    const chosen = group.closest("form").elements[group.dataset.controller].value;
    group.hidden = !group.dataset.shownFor.split(" ").includes(chosen);
  }
}

// One more row for a formset.
function addRow(button) {
  const count = button.form.elements["form-TOTAL_FORMS"];
  const rows = document.getElementById(button.dataset.rows);
  const spare = document.getElementById(button.dataset.addRow).innerHTML;
  rows.insertAdjacentHTML("beforeend", spare.replaceAll("__prefix__", count.value++));
  rows.lastElementChild.dispatchEvent(new Event("rowAdded", { bubbles: true }));
  const first = rows.lastElementChild.querySelector("select");
  (first.tomselect ?? first).focus();
}

// A bid is for the round whose price is on the screen.
const roundShown = () => document.querySelector("[data-round]")?.dataset.round;
let round = roundShown();
function followRound() {
  const shown = roundShown();
  const field = document.querySelector("[name=round_number]");
  if (shown && field) field.value = shown;
  if (shown !== round) document.body.dispatchEvent(new Event("roundChanged"));
  round = shown;
}

// On a phone, each cell shows its own heading.
function labelCells() {
  for (const table of all(".table")) {
    const headings = all("th", table).map((heading) => (heading.children.length ? "" : heading.textContent));
    for (const row of table.tBodies[0].rows) {
      const skipped = headings.length - row.cells.length;
      for (const cell of row.cells) cell.dataset.heading = headings[cell.cellIndex + skipped];
    }
  }
}

// Long lists, and on a phone long tables, fold after their first rows until the rest is asked for.
const unfolded = new Set();
function foldLongLists() {
  all(".table-responsive > .table, [data-rows-at-first] .plain-list").forEach((list, place) => {
    const atFirst = list.closest("[data-rows-at-first]")?.dataset.rowsAtFirst ?? 6;
    const rest = [...(list.tBodies?.[0] ?? list).children].slice(atFirst);
    const name = list.parentElement.ariaLabel ?? place;
    if (rest.length < 2 || unfolded.has(name) || list.querySelector(".folded, .is-invalid, :target")) return;
    const button = document.createElement("button");
    Object.assign(button, { type: "button", className: "btn btn-link unfold", textContent: `Show ${rest.length} more` });
    button.addEventListener("click", () => {
      unfolded.add(name);
      rest.forEach((row) => row.classList.remove("folded"));
      button.remove();
    });
    rest.forEach((row) => row.classList.add("folded"));
    list.after(button);
  });
}

function refresh() {
  foldLongLists();
  labelCells();
  tick();
  showNeededFields();
  followRound();
}

setInterval(tick, 1000);
refresh();
document.addEventListener("change", showNeededFields);
document.addEventListener("htmx:afterSwap", refresh);
document.addEventListener("click", ({ target }) => target.dataset?.addRow && addRow(target));

// Uploads: a bar that fills while the file is sent, and runs on while it is checked.
const barOf = (element) => element.closest("[data-upload]")?.querySelector("progress");
document.addEventListener("submit", ({ target }) => barOf(target)?.removeAttribute("hidden"), true);
document.addEventListener("htmx:xhr:progress", ({ target, detail }) => {
  const bar = barOf(target);
  if (!bar) return;
  if (detail.loaded < detail.total) bar.value = detail.loaded / detail.total;
  else bar.removeAttribute("value");
});

// Self-updating parts: keep the keyboard's place, and say so when updates stop.
const focusable = (root) => all("a, button, [tabindex]", root);
let focusedAt = -1;
document.addEventListener("htmx:beforeSwap", ({ target, detail }) => {
  if (detail.boosted) Object.assign(detail, { shouldSwap: true, isError: false });
  if (target.matches("[data-keeps-focus]")) focusedAt = focusable(target).indexOf(document.activeElement);
});
document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.matches("[data-keeps-focus]")) focusable(target)[focusedAt]?.focus({ preventScroll: true });
});
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  document.getElementById("offline").hidden = detail.xhr.status > 0 && detail.xhr.status < 500;
});

// A double click sends a form once.
document.addEventListener("submit", (event) => {
  if (event.timeStamp - event.target.sentAt < 1000) event.preventDefault();
  else event.target.sentAt = event.timeStamp;
});
window.addEventListener("pageshow", () => all("form").forEach((form) => delete form.sentAt));

// Back loads a page afresh, and the browser fills in what was typed. That makes it the form that was
// sent, so it gets its key back, and the fields that its choices need.
const isFilledIn = (form) => form.querySelector("input:not([type=hidden]), select, textarea");
document.addEventListener("submit", ({ target }) => {
  const key = target.elements.form_key?.value;
  if (key && isFilledIn(target)) history.replaceState({ sent: target.getAttribute("action"), key }, "");
});
for (const field of all("[name=form_key]")) {
  const isSent = isFilledIn(field.form) && field.form.getAttribute("action") === history.state?.sent;
  if (isSent) field.value = history.state.key;
}
window.addEventListener("pageshow", showNeededFields);

// Reloading a page that shows a new secret must not make yet another.
const shownOnce = document.querySelector("[data-reloads-to]");
if (shownOnce) history.replaceState(null, "", shownOnce.href);
