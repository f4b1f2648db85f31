// Node's module hooks hold for one thread alone, so each executor registers those that the driver chose.
import { register } from 'node:module';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const KEY = 'kindling.moduleHooks';
const OWN_FOLDER = new URL('.', import.meta.url).href;
let registered = false;

/** Registers the chosen hooks, if any, before this thread first imports a user's module. They cost a thread. */
export function prepareToImport(module: string): void {
  const hooks = getEnvironmentData(KEY);
  if (registered || typeof hooks !== 'string' || module.startsWith(OWN_FOLDER)) return;
  register(hooks);
  registered = true;
}

/** Chooses hooks for the whole process, before its sessions start. It is for the command, never for the library. */
export function chooseModuleHooks(hooks: URL): void {
  setEnvironmentData(KEY, hooks.href);
}
