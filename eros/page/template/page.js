"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const card = document.getElementById("card");
const switcher = document.getElementById("scenario");

function choose() {
  for (const section of all("section[data-scenario]")) {
    section.classList.toggle("unchosen", section.dataset.scenario !== switcher.value);
  }
  hide();
  offerZoom();
}

// A large diagram scrolls at a size that can be read, and a button shows all of it.
function offerZoom() {
  for (const figure of all(".grid figure:not(.large)")) {
    if (figure.scrollWidth <= figure.clientWidth + 1) continue;
    figure.classList.add("large");
    const button = made("button", "Fit to the window");
    button.setAttribute("aria-pressed", false);
    button.onclick = () => button.setAttribute("aria-pressed", figure.classList.toggle("whole"));
    figure.before(button);
  }
}

function made(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

// Of the elements that name an exchanger under this key, the one in the chosen scenario.
function find(key, name) {
  return all(`section:not(.unchosen) [data-${key}]`).find(element => element.dataset[key] === name);
}

// The card repeats the exchanger's row and profile, so the page holds each number once.
function show(mark, point) {
  const row = find("row", mark.dataset.exchanger);
  if (!row) return;
  const list = made("dl", "");
  all("thead th", row.closest("table")).forEach((head, column) => {
    const value = row.cells[column].textContent, unit = head.querySelector("small")?.textContent ?? "";
    if (value === "-") return;
    list.append(made("dt", head.firstChild.textContent.trim()), made("dd", /\d$/.test(value) ? `${value} ${unit}`.trim() : value));
  });
  const profile = find("profile", mark.dataset.exchanger);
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

let shown = null;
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
  const target = find("profile", mark.dataset.exchanger);
  target?.focus();
}

onExchanger("pointerover", show, hide);
onExchanger("focusin", mark => mark === shown || show(mark), hide);
onExchanger("dblclick", goToProfile);
onExchanger("keydown", (mark, event) => event.key === "Enter" && goToProfile(mark));
document.addEventListener("keydown", event => event.key === "Escape" && hide());
document.addEventListener("scroll", () => shown && (shown === document.activeElement ? show(shown) : hide()), true);
addEventListener("resize", offerZoom);
addEventListener("beforeprint", () => all("details").forEach(folded => { folded.open = true; }));
if (switcher) {
  switcher.parentElement.hidden = false;
  switcher.addEventListener("change", choose);
  choose();
}
offerZoom();
