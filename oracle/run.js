// npm run oracle [-- area...]: asks a live Spark again, and rewrites the committed fixtures.
import { fixtureFolder, oracleAreas, writeFixtures } from './fixtures.js';

const named = process.argv.slice(2);
try {
  await writeFixtures(named.length > 0 ? named : oracleAreas, fixtureFolder);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
