// A table is whole without the page's script, which only folds, sorts and filters. Each row has a body of its own, so
// that what its cells open to moves with it.
import type { Estimate } from "../../faults/analysis/record.js";
import { asCell, type Block, type Cell, MARKS, type Row, type Table, type Tone } from "../document/blocks.js";
import { type Content, type Markup, tag } from "../markup.js";

type BlockHtml = (block: Block) => Markup;

const MOST_NARROW_COLUMNS = 4;
const SIDES: Readonly<Record<string, string>> = { r: "right", n: "name" };

export function mark(tone: Tone | undefined): Content {
  return tone && MARKS[tone] && tag("span", { class: "mark", "aria-hidden": "true" }, MARKS[tone]);
}

function barHtml({ value, low, high }: Estimate): Markup {
  const style = Object.entries({ value, low, high }).map(([name, share]) => `--${name}:${share.toFixed(3)}`);
  return tag("span", { class: "bar", style: style.join(";") });
}

const words = ({ text, note, tone }: Cell): Content => [mark(tone), text, note && [" ", tag("small", {}, note)]];

function cellHtml(cell: Cell, side: string | undefined, toggle: Content): Markup {
  const { value, tone, bar, opens } = cell;
  const content = opens
    ? tag("button", { class: "opener", "aria-expanded": String(opens.isOpen === true) }, words(cell))
    : words(cell);
  const attributes = {
    class: [side, tone].filter(Boolean).join(" ") || undefined,
    "data-value": value === null ? "" : value,
  };
  return tag("td", attributes, toggle, content, bar && barHtml(bar));
}

function rowHtml(row: Row, depth: number, table: Table, blockHtml: BlockHtml): Markup[] {
  const { keywords, children, isOpen = false } = row;
  const cells = row.cells.map(asCell);
  const label = `Parts of ${cells[0]?.text}`;
  const toggle = children?.length
    ? tag("button", { class: "toggle", "aria-expanded": String(isOpen), "aria-label": label })
    : children && tag("span", { class: "toggle" });
  const main = cells.map((cell, index) => cellHtml(cell, SIDES[table.alignment[index] ?? ""], index === 0 && toggle));
  const explanations = cells.flatMap(({ opens }) =>
    opens
      ? tag(
          "tr",
          { class: "opened" },
          tag("td", { colspan: cells.length }, tag("h4", {}, opens.title), opens.blocks.map(blockHtml)),
        )
      : [],
  );
  const attributes = { "data-keywords": keywords, style: depth > 0 && `--depth:${depth}` };
  return [
    tag("tbody", attributes, tag("tr", {}, main), explanations),
    ...(children ?? []).flatMap((child) => rowHtml(child, depth + 1, table, blockHtml)),
  ];
}

export function tableHtml(table: Table, blockHtml: BlockHtml): Markup {
  const { titles, alignment, rows, brief } = table;
  const header = titles.map((title, index) =>
    tag("th", { scope: "col", class: alignment[index] === "r" && "right" }, tag("button", {}, words(asCell(title)))),
  );
  const isNarrow =
    titles.length <= MOST_NARROW_COLUMNS && rows.every(({ cells }) => cells.every((cell) => !asCell(cell).opens));
  const body = rows.map((row) => rowHtml(row, 0, table, blockHtml));
  const whole = tag(
    "table",
    { "data-brief": brief, class: isNarrow && "narrow" },
    tag("thead", {}, tag("tr", {}, header)),
    body,
  );
  return tag("div", { class: "table" }, tag("div", { class: "scroll" }, whole));
}
