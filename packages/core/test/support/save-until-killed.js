// Overwrites a saved model, and is killed on the way. Arguments: the folder, and which change to the disk is fatal.
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';

const [path, fatalCall] = process.argv.slice(2);
let calls = 0;
for (const name of ['rename', 'rm', 'writeFile']) {
  const original = fs[name];
  fs[name] = (...args) => {
    if (++calls === Number(fatalCall)) process.kill(process.pid, 'SIGKILL');
    return original(...args);
  };
}
syncBuiltinESMExports();

const { HashingTF, PipelineModel } = await import('../../../../dist/index.js');
await new PipelineModel([new HashingTF({ numFeatures: 2 })]).save(path, { overwrite: true });
