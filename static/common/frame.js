// The menu is open in the markup, so that it works without scripts.
const phone = matchMedia("(max-width: 800px)");
const fold = () => document.querySelectorAll("[data-fold-on-phones]").forEach((menu) => (menu.open = !phone.matches));
phone.addEventListener("change", fold);
fold();

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// A slow form shows that it is at work, and is not sent twice.
document.addEventListener("submit", (event) => {
  if (event.defaultPrevented || !event.target.matches("[data-slow]")) return;
  if (event.target.ariaBusy) event.preventDefault();
  event.target.ariaBusy = "true";
});
addEventListener("pageshow", () => document.querySelectorAll("[data-slow]").forEach((form) => (form.ariaBusy = null)));

// A part that updates itself must not go stale in silence, nor fill itself with the sign-in page.
const lost = (isLost) => document.getElementById("lost")?.toggleAttribute("hidden", !isLost);
document.addEventListener("htmx:sendError", () => lost(true));
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const signedOut = new URL(detail.xhr.responseURL).pathname.startsWith("/accounts/");
  if (signedOut) detail.shouldSwap = false;
  lost(signedOut || detail.xhr.status >= 400);
});

// The end of a sign-in reloads the page, but not over what is half typed: that can still be sent, and is then kept.
let hasTyped = false;
document.addEventListener("input", ({ target }) => (hasTyped ||= target.form?.method === "post"));
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (!hasTyped || !event.detail.xhr.getResponseHeader("HX-Refresh")) return;
  event.preventDefault();
  lost(true);
});

// Back or a reload then asks for the page afresh, where it would offer to send the form again or show an error.
if ("answersForm" in document.body.dataset) history.replaceState(null, "", location.href);

// A form says what it shows, so that it can be told from any other if it has to wait for a sign-in.
const MOST_LINES = 200;
const wordsIn = (element) => element?.textContent.trim().replace(/\s+/g, " ") ?? "";

function lineOf(field) {
  const label = field.ariaLabel ?? wordsIn(field.labels?.[0]);
  if (["checkbox", "radio"].includes(field.type)) return field.checked && `${label}: ticked`;
  const value = field.selectedOptions ? [...field.selectedOptions].map(wordsIn).join(", ") : field.value;
  return (value || field.defaultValue || field.dataset.stands) && `${label}: ${value || "blank"}`;
}

document.addEventListener("submit", ({ target: form, submitter }) => {
  if (form.getAttribute("method") !== "post" || form.querySelector("[type=password]")) return;
  const fields = form.querySelectorAll("input:not([type=hidden], [type=file]), select, textarea");
  const lines = [...[...form.querySelectorAll(".effects li")].map(wordsIn), ...[...fields].map(lineOf)].filter(Boolean);
  if (lines.length > MOST_LINES) lines.splice(MOST_LINES, Infinity, `And ${lines.length - MOST_LINES} more.`);
  const words = form.querySelector("[name=form_words]") ?? form.appendChild(document.createElement("input"));
  const value = JSON.stringify([wordsIn(document.querySelector("h1")), wordsIn(submitter), ...lines]);
  Object.assign(words, { type: "hidden", name: "form_words", value });
});
