// Writes the JSON Schema of job files, from the params that the built stages declare.
import { writeFileSync } from 'node:fs';

export async function buildJobSchema() {
  const { jobSchema } = await import('../dist/job-schema.js');
  writeFileSync(new URL('../dist/job.schema.json', import.meta.url), `${JSON.stringify(jobSchema())}\n`);
}
