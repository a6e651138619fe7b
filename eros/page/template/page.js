"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const card = document.getElementById("card");
const switcher = document.getElementById("scenario");
let shown = null; // the exchanger whose card is open

function choose() {
  for (const section of all("section[data-scenario]")) {
    section.classList.toggle("unchosen", section.dataset.scenario !== switcher.value);
  }
  hide();
  offerZoom();
}

// A diagram that is wider than the window is fitted in if it can still be read, and else scrolls. A button switches.
function offerZoom() {
  for (const figure of all("section:not(.unchosen) .grid figure")) {
    const button = figure.previousElementSibling;
    const scale = figure.parentElement.clientWidth / figure.firstChild.viewBox.baseVal.width;
    const fit = isWhole => {
      figure.className = isWhole ? "whole" : "large";
      button.textContent = isWhole ? "Enlarge" : "Fit to the window";
    };
    button.hidden = scale >= 0.95;
    fit(button.hidden || (figure.wantedWhole ?? scale >= 0.65));
    button.onclick = () => fit(figure.wantedWhole = figure.className !== "whole");
  }
}

// A diagram in parts that is too tall for one sheet is printed on several, cut between its parts.
function cutForPrint() {
  const [sheetWidth, sheetHeight] = [1490, 930]; // the room on A3, in pixels
  all("section.wide .grid figure:has([data-part])").forEach((figure, number) => {
    const drawing = figure.firstChild, { width, height } = drawing.viewBox.baseVal;
    const room = sheetHeight / Math.min(0.8, sheetWidth / width);
    const edges = [...all("[data-part] > :first-child", drawing).slice(1).map(ground => ground.y.baseVal.value - 3), height];
    const cuts = [0];
    edges.forEach((edge, at) => (edges[at + 1] ?? Infinity) - cuts.at(-1) > room && cuts.push(edge));
    if (cuts.length < 3 || cuts.length > 31) return; // the browser copies the whole drawing for each sheet
    drawing.id = `grid-${number}`;
    const sheets = Object.assign(made("div", ""), { className: "sheets" });
    sheets.innerHTML = cuts.slice(1).map((end, at) => `<svg viewBox="0 ${cuts[at]} ${width} ${end - cuts[at]}"
      preserveAspectRatio="xMinYMin" style="width:${0.8 * width}px"><use href="#${drawing.id}"/></svg>`).join("");
    figure.after(sheets);
  });
}

function made(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

// The elements that name an exchanger under this key, but for those of other scenarios.
function find(key, name) {
  return all(`section:not(.unchosen) [data-${key}]`).filter(element => element.dataset[key] === name);
}

// The diagram's own tooltip would cover the card, so it becomes a label. Its sentences are the limits that bind,
// or after a cross those that are broken.
function limitsOf(mark) {
  const title = mark.querySelector(":scope > title");
  if (title) mark.setAttribute("aria-label", title.textContent);
  title?.remove();
  return (mark.getAttribute("aria-label") ?? "").split("\n").filter(line => line.endsWith("."));
}

// The card repeats the exchanger's rows and profile, so the page holds each number once.
function show(mark, point) {
  const list = made("dl", "");
  find("row", mark.dataset.exchanger).forEach((row, further) => {
    const table = row.closest("table");
    if (further) list.append(Object.assign(made("dt", table.caption.textContent), { className: "part" }));
    all("thead th", table).forEach((head, column) => {
      const value = row.cells[column].textContent, unit = head.querySelector("small")?.textContent ?? "";
      if (value === "-" || (further && !column)) return;
      list.append(made("dt", head.firstChild.textContent.trim()), made("dd", /\d$/.test(value) ? `${value} ${unit}`.trim() : value));
    });
  });
  for (const limit of limitsOf(mark)) {
    list.append(made("dt", limit.startsWith("✕") ? "Breaks" : "Binds"), made("dd", limit.replace(/^✕ /, "")));
  }
  const [profile] = find("profile", mark.dataset.exchanger);
  const isOwn = profile && (!switcher || profile.closest("[data-scenario]"));
  card.replaceChildren(list, ...(isOwn ? [profile.firstChild.cloneNode(true)] : []));
  card.hidden = false;
  shown?.removeAttribute("aria-describedby");
  (shown = mark).setAttribute("aria-describedby", "card");
  const box = mark.getBoundingClientRect(), root = document.documentElement;
  const [left, right] = point ? [point.clientX, point.clientX] : [box.left, box.right];
  const x = right + 24 + card.offsetWidth < root.clientWidth ? right + 24 : left - 24 - card.offsetWidth;
  const y = (point ? point.clientY : box.top) + 16;
  card.style.left = `${Math.max(8, Math.min(x, root.clientWidth - card.offsetWidth - 8))}px`;
  card.style.top = `${Math.max(8, Math.min(y, root.clientHeight - card.offsetHeight - 8))}px`;
}

function hide() {
  card.hidden = true;
  shown?.removeAttribute("aria-describedby");
  shown = null;
}

function onExchanger(type, action, otherwise) {
  document.addEventListener(type, event => {
    const mark = event.target.closest?.("[data-exchanger]");
    mark ? action(mark, event) : otherwise?.();
  });
}

function goToProfile(mark) {
  find("profile", mark.dataset.exchanger)[0]?.focus();
}

onExchanger("pointerover", show, hide);
onExchanger("focusin", mark => mark === shown || show(mark), hide);
onExchanger("dblclick", goToProfile);
onExchanger("keydown", (mark, event) => event.key === "Enter" && goToProfile(mark));
document.addEventListener("keydown", event => event.key === "Escape" && hide());
document.addEventListener("scroll", () => {
  if (shown && !shown.matches(":hover")) shown === document.activeElement ? show(shown) : hide();
}, true);
addEventListener("resize", offerZoom);
addEventListener("beforeprint", cutForPrint, { once: true });
addEventListener("beforeprint", () => all("details").forEach(folded => { folded.open = true; }));
if (switcher) {
  switcher.parentElement.hidden = false;
  switcher.addEventListener("change", choose);
  choose();
}
offerZoom();
