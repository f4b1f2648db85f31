import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  createReport,
  LinearRegression,
  LogisticRegression,
  Pipeline,
  RunRecorder,
  Session,
  OneHotEncoder,
  StringIndexer,
  VectorAssembler,
  type Report,
} from 'kindling-ml';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/index.js';
import { commandIn, csvOf, customers } from './support.js';

const folder = temporaryFolder();
const MARKUP = ['<img src=x>', '</svg><b>&amp;\u0007'];
const TITLE = '</title><i>title';
let session: Session;
let report: Report;

beforeAll(async () => {
  session = await Session.create({ workers: 2 });
  const run = new RunRecorder(session);
  const data = session.fromRows(
    Array.from({ length: 60 }, (_, i) => ({ kind: MARKUP[i % 2], answer: MARKUP[Number(i % 2 === 0 && i > 9)] })),
  );
  const stages = [
    new StringIndexer({ inputCols: ['kind', 'answer'], outputCols: ['index', 'label'] }),
    new OneHotEncoder({ inputCol: 'index', outputCol: 'features', dropLast: false }),
    new LogisticRegression({ regParam: 0.1 }),
  ];
  report = await createReport({ title: TITLE, model: await new Pipeline({ stages }).fit(data), data, run });
  run.stop();
});
afterAll(() => session.close());

it('draws what suits a classifier and its run, with text from the data escaped', () => {
  expect(Object.keys(report.charts)).toEqual([
    'roc',
    'pr',
    'confusion',
    'classes',
    'coefficients',
    'loss',
    'timeline',
    'skew',
    'memory',
  ]);
  expect(report.html).not.toMatch(/<img|<b>|<i>|<script|\p{Cc}(?<!\n)/u);
  expect(report.charts.coefficients).toContain('&lt;img src=x&gt;');
});

it('draws residuals for a regression, and refuses to replace a file unasked', async () => {
  const data = session.fromRows([1, 2, 3, 5].map((size) => ({ size, label: size * size })));
  const stages = [new VectorAssembler({ inputCols: ['size'], outputCol: 'features' }), new LinearRegression()];
  const { charts, save } = await createReport({ model: await new Pipeline({ stages }).fit(data), data });
  expect(charts.residuals.match(/<circle/g)).toHaveLength(4);
  expect(charts.coefficients).toContain('>size<');
  await save(join(folder, 'twice.html'));
  await expect(save(join(folder, 'twice.html'))).rejects.toThrow(/already exists/);
  await expect(createReport({ data })).rejects.toThrow(/needs a model/);
});

it('is written by the command, with the search and the names of features', async () => {
  const { text, write } = commandIn(folder);
  write('customers.csv', csvOf(customers(200)));
  await text('train logistic customers.csv --label left --grid regParam=0.01,1 --report command.html');
  const html = readFileSync(join(folder, 'command.html'), 'utf8');
  for (const part of ['id="tuning"', 'plan = basic', 'called hour = 20', 'looks like an id'])
    expect(html).toContain(part);
});

const chromium = [process.env.CHROMIUM_PATH, '/usr/bin/chromium', '/usr/bin/chromium-browser'].find(
  (path) => path && existsSync(path),
);

it.skipIf(!chromium)('shows in Chromium, light and dark, with nothing fetched and every chart valid SVG', async () => {
  const path = join(folder, 'report.html');
  await report.save(path);
  const browser = await (await import('playwright-core')).chromium.launch({ executablePath: chromium });
  try {
    const page = await browser.newPage({ offline: true });
    const events: string[] = [];
    page.on('request', (request) => events.push(request.url())).on('console', (message) => events.push(message.text()));
    await page.goto(pathToFileURL(path).href);
    expect(events).toEqual([pathToFileURL(path).href]);
    expect(await page.title()).toBe(TITLE);
    expect(await page.locator('#classes text').allTextContents()).toContain(MARKUP[0]);
    const isSvg = (texts) =>
      texts.map((text) => new DOMParser().parseFromString(text, 'image/svg+xml').querySelector('parsererror') === null);
    expect(await page.evaluate(isSvg, Object.values(report.charts))).not.toContain(false);
    const ink = () =>
      page
        .locator('#roc text')
        .first()
        .evaluate((text) => Number(getComputedStyle(text).fill.match(/\d+/)[0]));
    expect(await ink()).toBeLessThan(60);
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await ink()).toBeGreaterThan(200);
  } finally {
    await browser.close();
  }
});
