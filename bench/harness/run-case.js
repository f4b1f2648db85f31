import { Contender } from './contender.js';
import { dataFolder } from './data.js';
import { median } from './index.js';

/** A contender that takes longer than this is timed once. */
const SLOW_SECONDS = 20;

/** Whether `ours` is no worse than `theirs`, but for the relative margin that the case allows. */
function isAsGood({ metric, better = 'lower', within = 0 }, ours, theirs) {
  const shortfall = (ours.quality?.[metric] - theirs.quality?.[metric]) * (better === 'lower' ? 1 : -1);
  return shortfall <= within * Math.abs(theirs.quality?.[metric]);
}

/** A target's value and verdict, or nothing if a contender that it needs did not run. */
function judge(target, results, quality) {
  const { atLeast, atMost } = target;
  const timeOf = (name) => results[name]?.median ?? results[name]?.unfinishedAfter;
  const fastestOf = (names) => names.toSorted((a, b) => timeOf(a) - timeOf(b))[0];
  const [of, rivals] = [fastestOf([target.of ?? 'kindling'].flat()), [target.against ?? []].flat()];
  if (results[of]?.median === undefined || rivals.some((name) => timeOf(name) === undefined)) return [];
  const fastest = fastestOf(rivals);
  const isLowerBound = results[fastest]?.unfinishedAfter !== undefined;
  const value = target.value ? target.value(results) : timeOf(fastest) / timeOf(of);
  const sameQuality = !quality || !fastest || isLowerBound || isAsGood(quality, results[of], results[fastest]);
  const met = sameQuality && value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  return [{ name: target.name ?? `${of} against ${fastest}`, value, isLowerBound, atLeast, atMost, sameQuality, met }];
}

/** Prepares each contender in turn, then times them in rounds, so that a slow spell of the machine hits all alike. */
export async function runCase(benchCase, { peers, runs, ...settings }) {
  const { suite, name: caseName, title, params = {}, targets = [] } = benchCase;
  const folder = benchCase.data && (await dataFolder(benchCase.data));
  const names = Object.keys(benchCase.contenders).filter(
    (name) => !peers || name.startsWith('kindling') || peers.some((peer) => name.startsWith(peer)),
  );
  const [results, running, notes] = [{}, new Map(), {}];

  async function stop(name) {
    await running.get(name)?.close();
    running.delete(name);
  }

  async function ask(name, command, limitSeconds) {
    try {
      return await running.get(name).ask(command, limitSeconds);
    } catch (error) {
      results[name].error = error.message;
      await stop(name);
      return undefined;
    }
  }

  for (const contender of names) {
    const context = { ...settings, suite, caseName, contender, folder, params, notes };
    running.set(contender, new Contender(benchCase.contenders[contender], context));
    results[contender] = { seconds: [] };
    Object.assign(results[contender], await ask(contender, 'prepare'));
    notes[contender] = results[contender].notes;
  }
  while (running.size > 0) {
    for (const name of running.keys()) {
      const timed = await ask(name, 'run', benchCase.limitSeconds?.[name]);
      if (!timed) continue;
      if (timed.unfinishedAfter) {
        Object.assign(results[name], timed);
        await stop(name);
        continue;
      }
      const { seconds } = results[name];
      seconds.push(timed.seconds);
      if (seconds.length < (runs ?? benchCase.runs ?? 3) && timed.seconds <= SLOW_SECONDS) continue;
      const finished = await ask(name, 'finish');
      if (finished) Object.assign(results[name], finished, { median: median(seconds) });
      await stop(name);
    }
  }
  const ratios = targets.flatMap((target) => judge(target, results, benchCase.quality));
  return { name: caseName, title, contenders: results, ratios };
}
