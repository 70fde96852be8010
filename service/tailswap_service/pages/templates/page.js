"use strict";
const POLL_MILLISECONDS = 1500;
const WIDEST_CHART = 200000;
const byId = (id) => document.getElementById(id);

function point(target) {
  document.querySelectorAll(".lit").forEach((lit) => lit.classList.remove("lit"));
  const leg = target.closest("[data-twin]")?.dataset.twin;
  if (leg) {
    document.querySelectorAll(`[data-twin="${CSS.escape(leg)}"]`).forEach((twin) => twin.classList.add("lit"));
  }
  const bar = target.closest("[role=img][aria-label]");
  const tip = byId("tip");
  tip.hidden = !bar;
  if (!bar) return;
  tip.textContent = bar.getAttribute("aria-label");
  tip.style.left = "0";
  const box = bar.getBoundingClientRect();
  const below = box.bottom + 8 + tip.offsetHeight < innerHeight;
  tip.style.top = `${below ? box.bottom + 8 : box.top - 8 - tip.offsetHeight}px`;
  tip.style.left = `${Math.max(8, Math.min(box.left, innerWidth - tip.offsetWidth - 24))}px`;
}

function zoom(factor) {
  const chart = byId("chart"), canvas = byId("canvas");
  const names = chart.querySelector(".name").offsetWidth;
  const visible = chart.clientWidth - names, old = canvas.offsetWidth - names;
  const middle = (chart.scrollLeft + visible / 2) / old;
  const width = Math.min(WIDEST_CHART, Math.max(visible, old * factor));
  canvas.style.width = width > visible ? `${names + width}px` : "100%";
  chart.scrollLeft = middle * width - visible / 2;
}

function filter() {
  const wanted = byId("filter")?.value.trim().toLowerCase() ?? "";
  const group = byId("group")?.value;
  const matches = (label) => label.textContent.toLowerCase().includes(wanted);
  for (const row of document.querySelectorAll(".row")) {
    const inGroup = !group || row.dataset.groups.split(" ").includes(group);
    row.hidden = !inGroup || (wanted !== "" && ![...row.querySelectorAll(".name b, .name span, .bar span")].some(matches));
  }
  byId("no-match")?.toggleAttribute("hidden", document.querySelector(".row:not([hidden])") !== null);
}

// The fleet's chart opens at the waiting proposal, or else at the present.
function openChart() {
  const chart = byId("chart"), share = Number(chart?.dataset.opensAt) / 100;
  if (share) chart.scrollLeft = share * chart.querySelector(".track").offsetWidth;
}

function showZone(name) {
  const address = new URL(location.href);
  address.searchParams.set("zone", name);
  location.assign(address);
}

// Keeps what the reader has opened, typed, zoomed and scrolled to.
function replaceMain(page) {
  const old = document.querySelector("main"), fresh = page.querySelector("main");
  for (const details of old.querySelectorAll("details[id]")) {
    page.getElementById(details.id)?.toggleAttribute("open", details.open);
  }
  const chart = byId("chart"), wanted = byId("filter")?.value, width = byId("canvas")?.style.width;
  const group = byId("group")?.value;
  const scrolled = [chart?.scrollLeft, chart?.scrollTop], focused = document.activeElement?.id;
  old.replaceWith(fresh);
  document.title = page.title;
  if (chart && byId("chart")) {
    byId("canvas").style.width = width;
    byId("filter").value = wanted;
    if (group && byId("group")?.querySelector(`[value="${group}"]`)) byId("group").value = group;
    filter();
    byId("chart").scrollTo(...scrolled);
  }
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

async function poll() {
  let live = false;
  try {
    const version = document.querySelector("main").dataset.version;
    const headers = { "If-None-Match": `"${version}"` };
    const reply = await fetch(location.href, { headers, signal: AbortSignal.timeout(60000) });
    if (reply.status !== 304 && reply.status < 500) {
      replaceMain(new DOMParser().parseFromString(await reply.text(), "text/html"));
    }
    live = reply.status < 500;
  } catch {
    // The service is away: the page stays as it is, and says so.
  }
  const status = live ? "Live" : "Not updating: the service is not answering";
  if (byId("link").textContent !== status) byId("link").textContent = status;
  byId("link").classList.toggle("lost", !live);
  setTimeout(poll, POLL_MILLISECONDS);
}

for (const type of ["mouseover", "focusin"]) document.addEventListener(type, (event) => point(event.target));
document.addEventListener("input", (event) => (event.target.id === "zone" ? showZone(event.target.value) : filter()));
document.addEventListener("click", (event) => {
  if (event.target.dataset.zoom) zoom(Number(event.target.dataset.zoom));
});
openChart();
if (byId("link")) setTimeout(poll, POLL_MILLISECONDS);
