import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/index.js';
import { blocksOf, PAGES, runPage } from './run-page.js';

const folder = temporaryFolder();

// The cluster's tests run the first. The second has templates for files in bench/.
const NOT_HERE = ['docs/spark.md', 'docs/benchmarks.md'];

/** What a page's fragments take for granted. */
const PRELUDES = {
  'docs/files.md': `import { Session } from 'kindling-ml';
    const session = await Session.create();
    const [request, cursor] = [[Buffer.from('a,b\\n1,2\\n')], [{ age: 31 }]];`,
};

/** Some of what a page's code must print, worked out from the page's own rows. */
const PRINTS = {
  'README.md': [/^1$/m],
  'docs/command-line.md': [/^Yes$/m],
  'docs/dataframes.md': ['|  Friday|    2|        0.5|', '|31.0| long|', '|Midtown| 12.5|'],
  'docs/distributed-algorithms.md': [/^2$/m],
  'docs/jobs.md': ['job.yaml is valid'],
  'docs/pipelines.md': ['probabilityCol: "chances"'],
};

const pages = PAGES.filter((page) => !NOT_HERE.includes(page) && blocksOf(page).length > 0);

test.each(pages)('the code of %s runs', async (page) => {
  const printed = await runPage(page, join(folder, page), { prelude: PRELUDES[page] });
  for (const part of PRINTS[page] ?? []) expect(printed).toMatch(part);
});
