import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineStage, param, seedParam, Transformer } from '@kindling/core';
import {
  FileError,
  HashingTF,
  ModelError,
  Pipeline,
  PipelineModel,
  SparkCompatibilityError,
  Stage,
  StringIndexerModel,
  Tokenizer,
} from 'kindling-ml';
import { globSync } from 'tinyglobby';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/index.js';

const root = temporaryFolder();
let count = 0;
const freshPath = () => join(root, String(count++), 'model');
const metadataFile = (path: string) => join(path, 'metadata', 'part-00000');
const edit = (path: string, from: string | RegExp, to: string) =>
  writeFileSync(metadataFile(path), readFileSync(metadataFile(path), 'utf8').replace(from, to));
const indexer = (...labels: string[]) => StringIndexerModel.fromLabels(labels, { inputCol: 'kind' });

async function saved(stage: Stage) {
  const path = freshPath();
  await stage.save(path);
  return path;
}

class Probe extends Transformer {
  static {
    defineStage(this, {
      sparkClass: 'test.Probe',
      doc: 'Has a param of each kind.',
      hidden: true,
      params: {
        seed: seedParam('test.Probe'),
        rate: param.double('A double.', { default: 1 }),
        novel: param.boolean("Kindling's own.", { default: false, kindlingOnly: 'transform' }),
        solver: param.oneOf(['old', 'new'])('Partly so.', {
          default: 'old',
          kindlingOnly: 'speed',
          kindlingValues: ['new'],
        }),
      },
    });
  }

  static failure: Error | undefined;

  override async write() {
    if (Probe.failure) throw Probe.failure;
  }

  plan(df) {
    return df;
  }
}

describe('saved metadata', () => {
  it("has Spark's JSON types, with all 64 bits of a seed", async () => {
    const path = await saved(new Probe({ seed: 276210194310129986n, rate: 2 }));
    expect(readFileSync(metadataFile(path), 'utf8')).toContain('"paramMap":{"seed":276210194310129986,"rate":2.0}');
    expect((await Probe.load(path)).get('seed')).toBe(276210194310129986n);
  });

  it("keeps Kindling's own params where Spark does not look", async () => {
    const path = await saved(new Probe({ solver: 'new', novel: false }));
    const metadata = JSON.parse(readFileSync(metadataFile(path), 'utf8'));
    expect([metadata.class, metadata.paramMap]).toEqual(['org.apache.spark.ml.test.Probe', {}]);
    expect(metadata.defaultParamMap).not.toHaveProperty('novel');
    expect((await Stage.load(path)).get('solver')).toBe('new');
  });

  it('takes a class name that Spark refuses, when Spark would misread it', async () => {
    const stage = new Probe({ novel: true });
    const path = await saved(stage);
    expect(JSON.parse(readFileSync(metadataFile(path), 'utf8')).class).toBe('kindling.ml.test.Probe');
    expect((await Probe.load(path)).get('novel')).toBe(true);
    const target = freshPath();
    const saving = new Pipeline({ stages: [stage] }).save(target, { sparkCompatible: true });
    await expect(saving).rejects.toThrow(SparkCompatibilityError);
    await expect(saving).rejects.toThrow('novel = true (Probe)');
    expect(existsSync(dirname(target))).toBe(false);
  });

  it("keeps Spark 2's hash through copies and saves", async () => {
    const path = await saved(new HashingTF());
    expect(['13', '3', '17'].map((term) => new HashingTF().indexOf(term))).toEqual([190727, 168590, 177679]);
    edit(path, /"sparkVersion":"[^"]*"/, '"sparkVersion":"2.3.0"');
    const again = await HashingTF.load(await saved((await HashingTF.load(path)).copy()));
    expect(['20', '3', '17'].map((term) => again.indexOf(term))).toEqual([250802, 89074, 64358]);
  });

  it("may be from PySpark's own writer", async () => {
    const path = await saved(new PipelineModel([new Tokenizer()]));
    edit(path, 'org.apache.spark.ml.PipelineModel', 'pyspark.ml.pipeline.PipelineModel');
    edit(path, '"paramMap":{', '"paramMap":{"language":"Python",');
    expect((await PipelineModel.load(path)).stages[0]).toBeInstanceOf(Tokenizer);
  });
});

describe('load', () => {
  it.each([
    ['"formatVersion":1', '"formatVersion":2', 'has format version 2, but this Kindling reads up to 1'],
    [
      'feature.Tokenizer',
      'feature.Word2VecModel',
      '"org.apache.spark.ml.feature.Word2VecModel", which this Kindling does not have',
    ],
    ['"paramMap":{', '"paramMap":{"stem":true', 'the param "stem"'],
    ['"paramMap":{', '"paramMap":{"inputCol":3', 'inputCol must be a string'],
  ])('refuses %s changed to %s', async (from, to, message) => {
    const path = await saved(new Tokenizer());
    edit(path, from, to);
    await expect(Stage.load(path)).rejects.toThrow(ModelError);
    await expect(Stage.load(path)).rejects.toThrow(message);
  });

  it('refuses a model with any file cut short or missing', async () => {
    const path = await saved(new PipelineModel([indexer('a', 'b')]));
    const files = globSync('**/part-*', { cwd: path, absolute: true });
    expect(files).toHaveLength(3);
    for (const file of files) {
      const whole = readFileSync(file);
      for (const spoil of [
        () => truncateSync(file, statSync(file).size - 9),
        () => truncateSync(file, 0),
        () => rmSync(file),
      ]) {
        spoil();
        await expect(Stage.load(path)).rejects.toThrow(/damaged or incomplete/);
      }
      writeFileSync(file, whole);
    }
  });

  it('says what is at a path that does not suit', async () => {
    await expect(Stage.load(freshPath())).rejects.toThrow(FileError);
    await expect(Stage.load(root)).rejects.toThrow('is not a saved model');
    await expect(Stage.load('s3://bucket/model')).rejects.toThrow('local folder');
    await expect(PipelineModel.load(await saved(new Tokenizer()))).rejects.toThrow(
      'holds a Tokenizer, not a PipelineModel',
    );
  });

  it("stays inside the model's folder", async () => {
    const path = await saved(new PipelineModel([new Tokenizer()]));
    edit(path, '"stageUids":["', '"stageUids":["x/../../../');
    await expect(Stage.load(path)).rejects.toThrow('outside the model');
  });
});

describe('save', () => {
  it('replaces a model only when told to, and nothing else ever', async () => {
    const path = await saved(indexer('old'));
    await expect(indexer('new').save(path)).rejects.toThrow('Set overwrite');
    await indexer('new').save(path, { overwrite: true });
    expect((await StringIndexerModel.load(path)).labels).toEqual(['new']);
    expect(readdirSync(dirname(path))).toEqual(['model']);
    for (const other of [dirname(path), metadataFile(path)]) {
      await expect(indexer('new').save(other, { overwrite: true })).rejects.toThrow('is not a saved model');
    }
  });

  it('fills an empty folder, and follows a link', async () => {
    const path = freshPath();
    mkdirSync(path, { recursive: true });
    await indexer('old').save(path);
    symlinkSync(path, `${path}-link`, 'junction');
    await indexer('new').save(`${path}-link`, { overwrite: true });
    expect((await StringIndexerModel.load(path)).labels).toEqual(['new']);
  });

  it('leaves the old model when the disk fills', async () => {
    const path = await saved(indexer('old'));
    Probe.failure = new Error('ENOSPC: no space left on device, write');
    const saving = new PipelineModel([indexer('new'), new Probe()]).save(path, { overwrite: true });
    await expect(saving.finally(() => (Probe.failure = undefined))).rejects.toThrow(/the disk is full.*unchanged/);
    expect((await StringIndexerModel.load(path)).labels).toEqual(['old']);
    expect(readdirSync(dirname(path))).toEqual(['model']);
  });

  it('never shows a reader parts of two models', async () => {
    const model = new PipelineModel([new HashingTF({ numFeatures: 1 }), new HashingTF({ numFeatures: 1 })]);
    const path = await saved(model);
    const state = { saving: true };
    const saves = [2, 3, 4, 5, 6, 7].map((numFeatures) => {
      model.stages.forEach((stage) => stage.set({ numFeatures }));
      return model.save(path, { overwrite: true });
    });
    const done = Promise.all(saves).finally(() => (state.saving = false));
    while (state.saving) {
      const [first, second] = (await PipelineModel.load(path)).stages;
      expect(first.get('numFeatures')).toBe(second.get('numFeatures'));
    }
    await done;
  });

  it('leaves the old model or the new one, whichever step SIGKILL comes at', async () => {
    const script = fileURLToPath(new URL('./support/save-until-killed.js', import.meta.url));
    const path = freshPath();
    const found: number[] = [];
    for (let step = 1, killed = true; killed; step++) {
      await new PipelineModel([new HashingTF({ numFeatures: 1 })]).save(path, { overwrite: true });
      expect(readdirSync(dirname(path)), 'what the last kill left is cleared').toEqual([basename(path)]);
      const { status, stderr } = spawnSync(process.execPath, [script, path, String(step)], { encoding: 'utf8' });
      expect(stderr).toBe('');
      killed = status !== 0;
      found.push((await PipelineModel.load(path)).stages[0].get('numFeatures'));
    }
    expect(found.join('')).toMatch(/^1{7,}2{3,}$/);
  });
});
