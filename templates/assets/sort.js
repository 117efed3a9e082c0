// Sorts a table by a column whose heading has `data-sort`: first in the direction that it names,
// then in the other, then as written. A cell's `data-value` is its number; without one it is last.

for (const table of document.querySelectorAll("table:has(th[data-sort])")) {
  const headings = [...table.querySelectorAll("th[data-sort]")];
  const body = table.tBodies[0];
  let written;

  const sort = (heading) => {
    written ??= [...body.rows];
    const first = heading.dataset.sort;
    const second = first === "ascending" ? "descending" : "ascending";
    const order = !heading.ariaSort ? first : heading.ariaSort === first ? second : null;
    for (const each of headings) each.ariaSort = each === heading ? order : null;
    const sign = { ascending: 1, descending: -1 }[order];
    const keyed = written.map((row) => {
      const key = sign * row.cells[heading.cellIndex]?.dataset.value;
      return { row, key: Number.isNaN(key) ? Number.MAX_VALUE : key };
    });
    body.replaceChildren();
    for (const { row } of keyed.sort((a, b) => a.key - b.key)) body.append(row);
  };

  for (const heading of headings) {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...heading.childNodes);
    button.addEventListener("click", () => sort(heading));
    heading.append(button);
  }
}
