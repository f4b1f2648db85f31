import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasSharedData, sharedFile } from '../../../../test/support/index.js';
import { withSession } from './support.js';

const context = withSession();
const open = (name, options?) => context.session.read.file(sharedFile(name), options);
const column = async (file, name) => (await (await open(file)).select(name).collect()).map((row) => row[name]);

// Row and column counts are those of the data's SOURCES.md.
const FILES = [
  ['a9a/a9a.t', 16281, 2, { features: 'vector' }],
  ['adult/adult.data', 32561, 15, { _c0: 'integer', _c1: 'string', _c12: 'integer' }],
  ['bank-marketing/bank.csv', 4521, 17, { balance: 'integer', y: 'string' }],
  ['flights/rita2014jan-head.csv', 29, 17, { _c0: 'integer', _c2: 'string' }],
  ['flights/year2005.csv.gz', 100000, 31, { DepDelay: 'integer', Origin: 'string', IsDepDelayed: 'string' }],
  ['food-inspections/Food_Inspections-2020.csv', 561, 17, { 'Inspection Date': 'date', Latitude: 'double' }],
  [
    'food-inspections/progressiveFoodInspectionDataCopy.csv',
    2343,
    17,
    { InspectionDate: 'date', Violations: 'string' },
  ],
  ['hvac/HVAC.csv', 8000, 7, { Date: 'date', ActualTemp: 'integer' }],
  ['hvac/HVAC-resaved.csv', 8000, 7, { Date: 'date', ActualTemp: 'integer' }],
  ['hvac/building.csv', 20, 5, { BuildingAge: 'integer' }],
  ['lastfm-hetrec2011/user_artists.dat', 92834, 3, { weight: 'integer' }],
  ['movielens/ml-latest-small/movies.csv', 9742, 3, { movieId: 'integer', title: 'string' }],
  ['movielens/ml-latest-small/ratings.csv', 100836, 4, { rating: 'double' }],
  ['nyc-taxi/yellowTaxiData.csv', 5000, 21, { tpepPickupDateTime: 'timestamp', tipAmount: 'double' }],
  ['nyc-taxi/yellow_tripdata_sample.parquet', 5000, 20, { tpep_pickup_datetime: 'timestamp' }],
  ['nyc-taxi/JoinedParquetSampledFile', 675324, 9, { tip_amount: 'double' }],
  ['parquet-testing/delta_encoding_optional_column_expect.csv', 100, 17, { c_birth_day: 'integer' }],
  ['sms-spam/spam.csv', 5572, 5, { v2: 'string' }],
  ['spark-mllib/als/sample_movielens_ratings.txt', 1501, 4, { _c2: 'integer' }],
  ['spark-mllib/sample_kmeans_data.txt', 6, 2, { features: 'vector' }],
  ['spark-mllib/sample_lda_libsvm_data.txt', 12, 2, { features: 'vector' }],
  ['spark-mllib/sample_libsvm_data.txt', 100, 2, { features: 'vector' }],
  ['spark-mllib/sample_linear_regression_data.txt', 501, 2, { features: 'vector' }],
  ['spark-mllib/sample_multiclass_classification_data.txt', 150, 2, { features: 'vector' }],
  ['telco-churn/Telco-Customer-Churn.csv', 7043, 21, { TotalCharges: 'double', Churn: 'string' }],
];

describe.skipIf(!hasSharedData)('public data, with no options', () => {
  test.each(FILES)('%s', async (name, rowCount, columnCount, types) => {
    const data = await (await open(name)).cache();
    expect([await data.count(), data.columns.length]).toEqual([rowCount, columnCount]);
    expect(Object.fromEntries(data.schema.fields.map((field) => [field.name, field.type]))).toMatchObject(types);
    data.unpersist();
  });

  test('pound signs, blank charges and both spellings of dates are right', async () => {
    expect((await column('sms-spam/spam.csv', 'v2'))[5]).toContain('£1.50');
    expect(
      (await column('telco-churn/Telco-Customer-Churn.csv', 'TotalCharges')).filter((x) => x === null),
    ).toHaveLength(11);
    const dates = await column('hvac/HVAC.csv', 'Date');
    expect(dates[1]).toEqual(new Date('2013-06-02'));
    expect(await column('hvac/HVAC-resaved.csv', 'Date')).toEqual(dates);
  });

  test('csv-spectrum matches its JSON', async () => {
    const names = readdirSync(sharedFile('csv-spectrum/csvs'));
    expect(names).toHaveLength(11);
    for (const name of names) {
      const expected = JSON.parse(
        readFileSync(sharedFile(`csv-spectrum/json/${name.replace('.csv', '.json')}`), 'utf8'),
      );
      const file = `csv-spectrum/csvs/${name}`;
      expect(await (await open(file, { inferSchema: false })).collect(), name).toEqual(expected);
      expect(await (await open(file)).count(), name).toBe(expected.length);
    }
  });
});
