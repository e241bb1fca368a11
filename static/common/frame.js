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
  lost(signedOut || detail.xhr.status >= 500);
});

// The end of a sign-in reloads the page, but not over what is half typed: that can still be sent, and is then kept.
let hasTyped = false;
document.addEventListener("input", ({ target }) => (hasTyped ||= target.form?.method === "post"));
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (!hasTyped || !event.detail.xhr.getResponseHeader("HX-Refresh")) return;
  event.preventDefault();
  lost(true);
});
