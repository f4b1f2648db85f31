// Each kind of chart, as options for Observable Plot. Axes take the text's colour, so one drawing suits both themes.
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { formatCount, formatNumber, shorten } from '../terminal/format.js';
import type { Chart, ChartOf } from './content.js';

const [BLUE, ORANGE] = ['#3b82d9', '#e0782f'];
const PALETTE = [BLUE, ORANGE, '#3ca370', '#a468d0', '#d4536e', '#2aa5b5', '#a8942c', '#8a8f98'];
const [NARROW, WIDE] = [500, 1060];
const CHARACTER_WIDTH = 7;
const MAX_NAME = 34;

/** An axis of names by position, since two names may be alike once they are cut short. */
function nameAxis(names: readonly string[], length = MAX_NAME): Plot.ScaleOptions {
  return {
    domain: names.map((_, i) => i),
    tickFormat: (i: number) => shorten(names[i], length),
    tickSize: 0,
    label: null,
  };
}

function marginFor(names: readonly string[], length = MAX_NAME): number {
  return 16 + CHARACTER_WIDTH * Math.max(...names.map((name) => shorten(name, length).length));
}

function bars({ names, values, label }: ChartOf<'bars'>): Plot.PlotOptions {
  const y = (_: number, i: number): number => i;
  const x = (value: number): number => value;
  const text = (value: number): string => (Number.isInteger(value) ? formatCount(value) : formatNumber(value));
  return {
    height: 68 + 22 * names.length,
    marginLeft: marginFor(names),
    marginRight: 76,
    x: { label, grid: true, ticks: 4 },
    y: nameAxis(names),
    marks: [
      Plot.barX(values, { x, y, fill: (value: number) => (value < 0 ? ORANGE : BLUE) }),
      Plot.text(values, { y, text, frameAnchor: 'right', textAnchor: 'end', dx: 72 }),
      Plot.ruleX([0]),
    ],
  };
}

function curve({ points, xLabel, yLabel, unitSquare, diagonal }: ChartOf<'curve'>): Plot.PlotOptions {
  const domain = unitSquare ? [0, 1] : undefined;
  const chance = Plot.line([0, 1], { x: Plot.identity, y: Plot.identity, strokeDasharray: '4 4', strokeOpacity: 0.4 });
  return {
    x: { label: xLabel, domain, grid: true, ticks: 6 },
    y: { label: yLabel, domain, grid: true, nice: true },
    marks: [diagonal ? chance : null, Plot.line(points, { stroke: BLUE, strokeWidth: 2 })],
  };
}

function scatter({ points, xLabel, yLabel }: ChartOf<'scatter'>): Plot.PlotOptions {
  return {
    x: { label: xLabel, grid: true, nice: true, ticks: 6 },
    y: { label: yLabel, grid: true, nice: true },
    marks: [Plot.dot(points, { fill: BLUE, fillOpacity: 0.4, r: 2 }), Plot.ruleY([0])],
  };
}

function confusion({ names, counts }: ChartOf<'confusion'>): Plot.PlotOptions {
  const cells = counts.flatMap((row, y) => {
    const total = row.reduce((sum, count) => sum + count, 0);
    return row.map((count, x) => ({ x, y, count, share: total === 0 ? 0 : count / total }));
  });
  const slanted = names.length > 3;
  return {
    height: Math.max(320, 120 + 22 * names.length),
    marginLeft: 20 + marginFor(names, 18),
    marginBottom: slanted ? 40 + marginFor(names, 18) / 2 : 44,
    opacity: { domain: [0, 1], range: [0.06, 0.75] },
    x: { ...nameAxis(names, 18), label: 'predicted', tickRotate: slanted ? -30 : 0 },
    y: { ...nameAxis(names, 18), label: 'actual' },
    marks: [
      Plot.cell(cells, { x: 'x', y: 'y', fill: BLUE, fillOpacity: 'share' }),
      Plot.text(cells, { x: 'x', y: 'y', text: ({ count }) => formatCount(count) }),
    ],
  };
}

function tree({ nodes }: ChartOf<'tree'>): Plot.PlotOptions {
  const links = nodes.flatMap((node) => (node.parent === undefined ? [] : [{ from: nodes[node.parent], to: node }]));
  const position = { x: 'depth', y: 'row' };
  return {
    width: WIDE,
    height: 24 + 22 * nodes.length,
    marginLeft: 12,
    marginTop: 12,
    marginBottom: 12,
    axis: null,
    x: { domain: [0, 30] },
    y: { domain: [nodes.length - 0.5, -0.5] },
    marks: [
      Plot.link(links, {
        x1: ({ from }) => from.depth,
        y1: ({ from }) => from.row,
        x2: ({ to }) => to.depth,
        y2: ({ to }) => to.row,
        curve: 'step-before',
        strokeOpacity: 0.35,
      }),
      Plot.dot(nodes, { ...position, fill: ({ isLeaf }) => (isLeaf ? ORANGE : BLUE), r: 4 }),
      Plot.text(nodes, { ...position, text: ({ text }) => shorten(text, 130), textAnchor: 'start', dx: 10 }),
    ],
  };
}

function timeline({ lanes, spans }: ChartOf<'timeline'>): Plot.PlotOptions {
  return {
    width: WIDE,
    height: 68 + 30 * lanes.length,
    marginLeft: marginFor(lanes),
    x: { label: 'seconds', grid: true, zero: true },
    y: nameAxis(lanes),
    color: { type: 'categorical', range: PALETTE },
    marks: [
      Plot.barX(spans, { x1: 'start', x2: 'end', y: 'lane', fill: 'name', title: ({ name }) => shorten(name, 80) }),
    ],
  };
}

const DRAWINGS: { [Kind in Chart['kind']]: (chart: ChartOf<Kind>) => Plot.PlotOptions } = {
  bars,
  confusion,
  curve,
  scatter,
  timeline,
  tree,
};

/** A chart as an SVG document, which serves alone or inside a page. */
export function drawChart<Kind extends Chart['kind']>(chart: ChartOf<Kind> & { kind: Kind }): string {
  const { document } = parseHTML('<html></html>') as unknown as Pick<Plot.PlotOptions, 'document'>;
  const svg = Plot.plot({
    document,
    width: NARROW,
    height: 320,
    marginTop: 28,
    marginLeft: 56,
    marginBottom: 40,
    // The document escapes text but not attributes, so nothing from the data may go in one.
    ariaLabel: `${chart.id} chart`,
    ...DRAWINGS[chart.kind](chart),
  });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('font-size', '12');
  svg.setAttribute('role', 'img');
  return svg.outerHTML;
}
