// Filters table rows by text and by tag. Every page is complete without this.

for (const bar of document.querySelectorAll("[data-filter]")) {
  const input = bar.querySelector("input");
  const buttons = [...bar.querySelectorAll("button")];
  const tables = bar.dataset.filter.split(" ").map((id) => document.getElementById(id));
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const pressed = (button) => button.getAttribute("aria-pressed") === "true";
  let lists;

  const rowsOf = (table) =>
    [...table.querySelectorAll("tbody > tr")].map((row) => ({
      row,
      text: fold(row.dataset.text ?? [...row.cells].map((cell) => cell.textContent).join(" ")),
    }));

  const apply = () => {
    lists ??= tables.filter(Boolean).map(rowsOf);
    const words = fold(input.value).split(/\s+/).filter(Boolean);
    const tags = buttons.filter(pressed).map((button) => button.value);
    for (const { row, text } of lists.flat()) {
      const tagged = !tags.length || tags.includes(row.dataset.tag);
      const hidden = !(tagged && words.every((word) => text.includes(word)));
      if (row.hidden !== hidden) row.hidden = hidden;
    }
    const shown = lists[0].filter(({ row }) => !row.hidden).length;
    bar.querySelector("output").value =
      words.length || tags.length ? `${shown} of ${lists[0].length}` : "";
  };

  input.addEventListener("input", apply);
  for (const button of buttons) {
    button.addEventListener("click", () => {
      button.setAttribute("aria-pressed", !pressed(button));
      apply();
    });
  }
  bar.hidden = false;
  if (input.value) apply();
}
