// Dropping files, and choosing cells. Everything else is a plain link or form.
"use strict";

function acceptFiles(drop) {
  const dialog = document.getElementById("replace");
  const ask = (message) => new Promise((resolve) => {
    dialog.querySelector("p").textContent = message;
    dialog.returnValue = "";
    dialog.onclose = () => resolve(dialog.returnValue === "replace");
    dialog.showModal();
  });

  // Gives the reason if the file was refused.
  async function send(file, version = "") {
    const query = new URLSearchParams({ name: file.name, version });
    const response = await fetch(`${drop.dataset.url}?${query}`, { method: "PUT", body: file });
    const reply = await response.json();
    if (reply.version) return (await ask(reply.message)) ? send(file, reply.version) : undefined;
    return reply.message;
  }

  async function sendAll(files) {
    let refused = false;
    for (const file of files) {
      const line = drop.querySelector("ul").appendChild(document.createElement("li"));
      line.textContent = `… ${file.name}`;
      const reason = await send(file).catch(() => drop.dataset.failed);
      if (reason) Object.assign(line, { className: "warn", textContent: `✕ ${file.name}: ${reason}` });
      else line.remove();
      refused ||= Boolean(reason);
    }
    const refresh = drop.querySelector("a");
    if (refused) refresh.hidden = false;
    else location.assign(refresh.href);
  }

  drop.querySelector("input").onchange = (event) => sendAll([...event.target.files]);
  document.ondragover = (event) => { event.preventDefault(); drop.classList.add("over"); };
  document.ondragleave = () => drop.classList.remove("over");
  document.ondrop = (event) => {
    event.preventDefault();
    drop.classList.remove("over");
    sendAll([...event.dataTransfer.files]);
  };
}

function chooseCells(grid) {
  const form = document.getElementById("role"), { place, role } = form.elements;
  const isColumn = (text) => /^[A-Z]+$/.test(text);

  function offerRoles() {
    const text = place.value.normalize("NFKC"), column = /[a-z]/i.test(text), row = /[0-9]/.test(text);
    const offered = { column, row, cell: column && row };
    for (const group of role.querySelectorAll("[data-kind]")) group.hidden = group.disabled = !offered[group.dataset.kind];
  }

  function choose(cell, extend) {
    const first = place.value.split(":")[0], own = cell.dataset.place;
    const anchor = extend && isColumn(first) && isColumn(own) ? grid.querySelector(`[data-place="${first}"]`) : null;
    place.value = anchor ? `${first}:${own}` : own;
    const [left, right] = [(anchor ?? cell).cellIndex, cell.cellIndex].sort((a, b) => a - b);
    for (const other of grid.querySelectorAll("[data-place]")) {
      const inColumns = isColumn(own) && other.cellIndex >= left && other.cellIndex <= right;
      const inRow = /^[0-9]+$/.test(own) && other.parentElement === cell.parentElement;
      other.classList.toggle("chosen", other === cell || inColumns || inRow);
      other.removeAttribute("tabindex");
    }
    cell.tabIndex = 0;
    cell.focus();
    if (cell.title) document.getElementById("status").textContent = `${own} · ${cell.title} · ${cell.textContent}`;
    offerRoles();
  }

  grid.onclick = (event) => {
    const cell = event.target.closest("[data-place]");
    if (cell) choose(cell, event.shiftKey);
  };
  grid.onkeydown = (event) => {
    if (event.key === "Enter") role.focus();
    const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    const cell = step && grid.rows[event.target.parentElement.rowIndex + step[0]]?.cells[event.target.cellIndex + step[1]];
    if (step || event.key === "Enter") event.preventDefault();
    if (cell) choose(cell, event.shiftKey);
  };
  place.oninput = offerRoles;
  document.getElementById("go").onclick = (event) =>
    location.assign(`${event.target.dataset.url}&${new URLSearchParams({ place: place.value })}`);
  const named = place.value && grid.querySelector(`[data-place="${CSS.escape(place.value.toUpperCase())}"]`);
  if (named) choose(named);
  offerRoles();
}

for (const drop of document.querySelectorAll("#drop")) acceptFiles(drop);
for (const grid of document.querySelectorAll("#grid")) chooseCells(grid);
for (const form of document.querySelectorAll("[data-confirm]")) form.onsubmit = () => confirm(form.dataset.confirm);
