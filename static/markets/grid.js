// Keyboard movement and spreadsheet pasting for tables marked data-grid.
const FIELD = "input:not([type=hidden])";

function locate(field) {
  const rows = [...field.closest("table").rows].filter((row) => row.querySelector(FIELD));
  return { rows, row: rows.indexOf(field.closest("tr")), column: field.closest("td").cellIndex };
}

const fieldAt = (rows, row, column) => rows[row]?.cells[column]?.querySelector(FIELD);

function step(event) {
  const field = event.target;
  const typing = field.type === "text";
  const all = typing && field.selectionEnd - field.selectionStart === field.value.length;
  if (event.key === "ArrowUp") return [-1, 0];
  if (event.key === "ArrowDown") return [1, 0];
  if (event.key === "Enter" && typing) return [event.shiftKey ? -1 : 1, 0];
  if (event.key === "ArrowLeft" && (!typing || all || field.selectionEnd === 0)) return [0, -1];
  if (event.key === "ArrowRight" && (!typing || all || field.selectionStart === field.value.length)) return [0, 1];
  return null;
}

function move(event) {
  const direction = event.target.matches(FIELD) && step(event);
  if (!direction) return;
  event.preventDefault();
  const { rows, row, column } = locate(event.target);
  // Locked hours have no field, so keep going until there is one.
  for (let far = 1; far <= 25; far++) {
    const next = fieldAt(rows, row + far * direction[0], column + far * direction[1]);
    if (next) {
      next.focus();
      next.select();
      return;
    }
  }
}

function paste(event) {
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  if (event.target.type !== "text" || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const { rows, row, column } = locate(event.target);
  const cells = text.split(/\r?\n/).flatMap((line, down) =>
    line.split("\t").map((value, across) => [fieldAt(rows, row + down, column + across), value.trim()]),
  );
  if (cells.some(([field, value]) => field ? field.readOnly && field.value !== value : value)) {
    event.target.setCustomValidity("Nothing was pasted: that range runs past the cells that are open.");
    event.target.reportValidity();
    event.target.addEventListener("blur", () => event.target.setCustomValidity(""), { once: true });
    return;
  }
  event.target.setCustomValidity("");
  for (const [field, value] of cells) if (field) field.value = value;
  event.target.dispatchEvent(new Event("input", { bubbles: true }));
}

for (const table of document.querySelectorAll("[data-grid]")) {
  table.addEventListener("keydown", move);
  table.addEventListener("paste", paste);
}
