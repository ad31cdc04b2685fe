/* A tinted table of cuts or doses. It is drawn here, as a Dash component for each cell is slow. */
(() => {
  const clientside = window.dash_clientside;
  const TYPING_MS = 350;
  const written = (value) => (value ? value.toLocaleString("en-US", {maximumFractionDigits: 6}) : "");

  function heading(row, text, scope) {
    const cell = Object.assign(document.createElement("th"), {textContent: text, title: text, scope});
    row.append(cell);
  }

  function tint(table, cells) {
    const values = cells.flat();
    const most = values.reduce((a, b) => Math.max(a, b), 0) || 1;
    table.querySelectorAll("td").forEach((cell, index) => cell.style.setProperty("--depth", Math.max(values[index], 0) / most));
  }

  /* Leaving a box ends the wait for a pause in the typing, so that a button sees its value. */
  function box(label, value, onEdit, send) {
    const input = Object.assign(document.createElement("input"), {value: written(value), placeholder: "0", inputMode: "decimal", ariaLabel: label});
    let waiting;
    input.oninput = () => {
      const typed = Number(input.value.replace(/%|,(?=\d{3})/g, ""));
      onEdit(Number.isFinite(typed) ? typed : -1); // which the server refuses, with the reason
      clearTimeout(waiting);
      waiting = setTimeout(send, TYPING_MS);
    };
    input.onchange = () => (clearTimeout(waiting), send());
    input.onfocus = () => input.select();
    return input;
  }

  function draw(host) {
    const {labels, headings, field, fixed} = JSON.parse(host.dataset.grid);
    const grid = fixed ?? JSON.parse(clientside.shell.component(field).props.value);
    const send = () => host.isConnected && clientside.set_props(field, {value: JSON.stringify(grid)});
    const table = document.createElement("table");
    const head = table.createTHead().insertRow();
    for (const text of ["Region", ...headings]) heading(head, text, "col");
    const body = table.createTBody();
    grid.cells.forEach((values, region) => {
      const row = body.insertRow();
      heading(row, labels[region], "row");
      values.forEach((value, column) => {
        const edit = (typed) => ((values[column] = typed), tint(table, grid.cells));
        row.insertCell().append(fixed ? written(value) || "–" : box(`${labels[region]}, ${headings[column]}`, value, edit, send));
      });
    });
    tint(table, grid.cells);
    host.append(table);
  }

  const hosts = document.getElementsByClassName("tinted");
  new MutationObserver(() => {
    for (const host of hosts) if (!host.firstChild) draw(host);
  }).observe(document.documentElement, {childList: true, subtree: true});
})();
