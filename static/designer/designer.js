// Every form works without this. It hides what does not apply, and helps to write a formula.
document.documentElement.classList.add("has-scripts");

function showWhatApplies() {
  for (const group of document.querySelectorAll("[data-when]")) {
    const form = group.closest("form");
    const chooser = form.querySelector(`[name="${group.dataset.when}"]`);
    const isChosen = group.dataset.is.split(" ").includes(form.elements[group.dataset.when].value);
    const applies = isChosen && !chooser.closest("[hidden]");
    group.hidden = !applies && !group.querySelector(".errorlist, :invalid");
  }
}
document.addEventListener("change", showWhatApplies);
showWhatApplies();

document.querySelector("[data-sends-itself]")?.addEventListener("change", ({ currentTarget }) => currentTarget.submit());

const formula = document.querySelector("textarea.formula");
// A mark is in the right place only for the text that was checked.
formula?.addEventListener("input", () => document.getElementById("formula-mark").replaceChildren());
formula?.setSelectionRange(formula.value.length, formula.value.length);

document.addEventListener("click", ({ target }) => {
  const text = target.closest("[data-insert]")?.dataset.insert;
  if (!text) return;
  const { selectionStart: start, selectionEnd: end, value } = formula;
  const before = /[\w),*/+<>=-]$/.test(value.slice(0, start)) ? " " : "";
  const after = /^\w/.test(value.slice(end)) ? " " : "";
  const isCall = text.endsWith("()");
  // A function goes around what is selected, and the cursor waits inside its brackets.
  const inserted = isCall ? `${text.slice(0, -1)}${value.slice(start, end)})` : text;
  formula.setRangeText(before + inserted + after, start, end, "end");
  const cursor = start + before.length + inserted.length - (isCall ? 1 : 0);
  formula.focus();
  formula.setSelectionRange(cursor, cursor);
  formula.dispatchEvent(new Event("input", { bubbles: true }));
});
