import { assess } from '../models/assess.js';
import { outlineOf } from '../models/outline.js';
import type { Section } from './content.js';
import { modelBlocks } from './model-blocks.js';
import { qualityBlocks } from './quality-blocks.js';
import type { ReportParts } from './report.js';
import { runSection } from './run-section.js';

/** All that a report shows. */
export async function sectionsOf({
  model,
  data,
  run,
  signal,
  assessment,
  columns,
  losses,
}: ReportParts): Promise<Section[]> {
  // This goes first, so that the report's own stages are not part of the run.
  const ran = run ? [runSection(run)] : [];
  const measurable = !assessment && model && data && outlineOf(model);
  using own = measurable ? await assess(model, data.withSignal(signal)) : undefined;
  const measured = assessment ?? own;
  const uses = [['Column', 'Use'], ...(columns ?? []).map(({ name, use }) => [name, use])];
  return [
    { title: 'Quality', blocks: measured ? await qualityBlocks(measured) : [] },
    { title: 'The model', blocks: model ? modelBlocks(model, data?.schema, losses) : [] },
    {
      title: 'The data',
      blocks: columns ? [{ kind: 'table', title: 'What was done with each column', rows: uses }] : [],
    },
    ...ran,
  ];
}
