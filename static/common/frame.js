// The menu is open in the markup, so that it works without scripts.
const phone = matchMedia("(max-width: 800px)");
const fold = () => document.querySelectorAll("[data-fold-on-phones]").forEach((menu) => (menu.open = !phone.matches));
phone.addEventListener("change", fold);
fold();

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
