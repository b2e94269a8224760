// The page is complete without this script, which mail programs remove. It adds the buttons that
// need one, and says what lies beyond the edge of a narrow screen.
"use strict";

// MLflow shows an artifact in a sandboxed frame, where a click downloads nothing.
const isSandboxed = window.top !== window && window.origin === "null";

async function copy(source) {
  try {
    await navigator.clipboard.writeText(source.textContent);
    return true;
  } catch {
    // That API is refused in a frame and over plain HTTP, but copying a selection is not.
    source.closest("details").open = true;
    getSelection().selectAllChildren(source);
    return document.execCommand("copy");
  }
}

function addButtons(figure) {
  const status = figure.querySelector("output");
  const image = figure.querySelector("img");
  if (image) {
    // The image is in the page once, and its link borrows it.
    Object.assign(figure.querySelector("a.png"), { href: image.src, hidden: false });
    for (const link of isSandboxed ? figure.querySelectorAll("a") : []) {
      link.onclick = () => {
        status.textContent =
          "This viewer may block downloads. Right-click the button and choose “Save link as”, " +
          "or download this page and open it by itself.";
      };
    }
  } else {
    const button = figure.querySelector("button");
    button.hidden = false;
    button.onclick = async () => {
      const isCopied = await copy(figure.querySelector("pre"));
      status.textContent = isCopied ? "Copied." : "The source is selected: copy it with Ctrl+C.";
    };
  }
}

// Keep the columns that name a row in view, if they leave room for the rest.
function pinKeys(table, room) {
  const keys = [...table.rows[0].cells].slice(0, table.dataset.keys);
  const widths = keys.map((cell) => cell.getBoundingClientRect().width);
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  const isPinned = table.offsetWidth > room && sum(widths) < 0.6 * room;
  if (!isPinned && !table.querySelector(".pinned")) return;
  for (const row of table.rows) {
    for (const at of keys.keys()) {
      row.cells[at].classList.toggle("pinned", isPinned);
      row.cells[at].style.left = isPinned ? `${sum(widths.slice(0, at))}px` : "";
    }
  }
}

function describeHiddenColumns(table, room) {
  const hidden = [...table.tHead.lastElementChild.cells].filter(
    (cell) => cell.getBoundingClientRect().right - table.getBoundingClientRect().left > room + 2,
  );
  const bold = hidden.filter((cell) => cell.classList.contains("has-best"));
  const named = (bold.length ? bold : hidden).slice(0, 8);
  const names = named.map((cell) => `“${cell.dataset.name}”`).join(", ");
  const more = hidden.length - named.length;
  const rest = more ? `, and ${more} more column${more > 1 ? "s" : ""}` : "";
  return `Scroll sideways → for ${bold.length ? "the bold values in " : ""}${names}${rest}.`;
}

function measure(figure) {
  const box = figure.querySelector(".scroll");
  const table = box.querySelector("table");
  const overflows = box.scrollWidth > box.clientWidth + 2;
  figure.classList.toggle("overflows", overflows);
  if (table) {
    figure.querySelector(".hint").textContent = describeHiddenColumns(table, box.clientWidth);
    pinKeys(table, box.clientWidth);
  }
}

document.body.classList.add("measured");
for (const figure of document.querySelectorAll("figure")) {
  addButtons(figure);
  measure(figure);
  addEventListener("resize", () => measure(figure));
  figure.onchange = () => measure(figure);
}
