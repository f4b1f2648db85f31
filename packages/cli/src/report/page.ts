// Lays sections out as one HTML page, with no script and nothing to fetch.
import { printable } from '../terminal/format.js';
import { drawChart } from './charts.js';
import type { Block, Section, Table } from './content.js';

const STYLE = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --text: #1c2128; --faint: #59626e; --line: #dde1e6; }
@media (prefers-color-scheme: dark) {
  :root { --page: #111418; --card: #1b2027; --text: #e4e8ed; --faint: #9da7b3; --line: #313943; }
}
body { margin: 0 auto; max-width: 1100px; padding: 24px; font: 15px/1.45 system-ui, sans-serif; }
body { background: var(--page); color: var(--text); }
h1 { margin: 0; font-size: 26px; overflow-wrap: anywhere; }
h2 { margin: 32px 0 12px; font-size: 19px; }
h3 { margin: 0 0 6px; font-size: 15px; }
p, dt, th, a { color: var(--faint); }
p { margin: 0 0 8px; font-size: 13px; }
a { float: right; font-size: 12px; }
.blocks { display: grid; grid-auto-flow: dense; gap: 14px; grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr)); }
figure, dl > div { margin: 0; padding: 14px 16px; background: var(--card); border: 1px solid var(--line); }
figure, dl > div { border-radius: 8px; overflow-x: auto; }
dl, .table, .timeline, .tree { grid-column: 1 / -1; }
dl { display: flex; flex-wrap: wrap; gap: 14px; margin: 0; }
dl > div { flex: 1 1 auto; }
dt { font-size: 13px; }
dd { margin: 0; font-size: 22px; font-weight: 600; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 16px 5px 0; text-align: left; vertical-align: top; overflow-wrap: anywhere; }
td:first-child { overflow-wrap: break-word; }
td { border-top: 1px solid var(--line); }`;

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/** A page, and each of its charts as SVG by id. */
export interface Page {
  readonly html: string;
  readonly charts: Record<string, string>;
}

function element(tag: string, text: string): string {
  return `<${tag}>${printable(text).replaceAll(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)}</${tag}>`;
}

function tableHtml({ rows }: Table): string {
  const lines = rows.map((row, i) => `<tr>${row.map((cell) => element(i === 0 ? 'th' : 'td', cell)).join('')}</tr>`);
  return `<table>${lines.join('\n')}</table>`;
}

function blockHtml(block: Block, charts: Record<string, string>): string {
  if (block.kind === 'figures') {
    const figures = block.values.map(([name, value]) => `<div>${element('dt', name)}${element('dd', value)}</div>`);
    return `<dl>${figures.join('')}</dl>`;
  }
  const heading = element('h3', block.title) + (block.note ? element('p', block.note) : '');
  if (block.kind === 'table') return `<figure class="table">${heading}${tableHtml(block)}</figure>`;
  const svg = (charts[block.id] = drawChart(block));
  const link = `<a download="${block.id}.svg" href="data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}">SVG</a>`;
  return `<figure class="${block.kind}" id="${block.id}">${link}${heading}${svg}</figure>`;
}

/** Draws the sections. All text is escaped here or by the chart library's document. */
export function renderPage(title: string, sections: readonly Section[]): Page {
  const charts: Record<string, string> = {};
  const body = sections
    .filter((section) => section.blocks.length > 0)
    .map((section) => {
      const blocks = section.blocks.map((block) => blockHtml(block, charts)).join('\n');
      return `<section>${element('h2', section.title)}<div class="blocks">${blocks}</div></section>`;
    });
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="Kindling">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
${element('title', title)}
<style>${STYLE}</style>
</head>
<body>
${element('h1', title)}
${body.join('\n')}
</body>
</html>
`;
  return { html, charts };
}
