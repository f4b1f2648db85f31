// What a report shows, as plain data. Only charts.ts and page.ts know how it looks.

/** A point of a curve or a cloud. */
export type Point = readonly [x: number, y: number];

/** A node of a drawn tree. `parent` is a position in the list of nodes. */
export interface DrawnNode {
  readonly text: string;
  readonly depth: number;
  readonly row: number;
  readonly isLeaf: boolean;
  readonly parent?: number;
}

/** A stretch of work on one lane of a timeline, in seconds. */
export interface Span {
  readonly name: string;
  readonly lane: number;
  readonly start: number;
  readonly end: number;
}

interface Points {
  readonly points: readonly Point[];
  readonly xLabel: string;
  readonly yLabel: string;
}

interface ChartData {
  bars: { readonly names: readonly string[]; readonly values: readonly number[]; readonly label: string };
  confusion: { readonly names: readonly string[]; readonly counts: readonly (readonly number[])[] };
  curve: Points & { readonly unitSquare?: boolean; readonly diagonal?: boolean };
  scatter: Points;
  timeline: { readonly lanes: readonly string[]; readonly spans: readonly Span[] };
  tree: { readonly nodes: readonly DrawnNode[] };
}

interface Titled {
  readonly title: string;
  readonly note?: string;
}

/** A chart of one kind. `id` names it among the report's SVGs. */
export type ChartOf<Kind extends keyof ChartData> = ChartData[Kind] & Titled & { readonly id: string };

/** A chart of any kind. */
export type Chart = { [Kind in keyof ChartData]: ChartOf<Kind> & { readonly kind: Kind } }[keyof ChartData];

/** A table, whose first row is its header. */
export interface Table extends Titled {
  readonly kind: 'table';
  readonly rows: readonly (readonly string[])[];
}

/** Headline figures, by name. */
interface Figures {
  readonly kind: 'figures';
  readonly values: readonly (readonly [name: string, value: string])[];
}

/** Anything that a section shows. */
export type Block = Chart | Table | Figures;

/** A part of the page. One with no blocks is left out. */
export interface Section {
  readonly title: string;
  readonly blocks: readonly Block[];
}
