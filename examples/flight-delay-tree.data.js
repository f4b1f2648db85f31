// The rows of flight-delay-tree.js: a file of US on-time data, or flights made up in its form.
import { col, Pipeline, StringIndexer, VectorAssembler } from 'kindling-ml';

const CATEGORICAL = ['DayofMonth', 'DayOfWeek', 'UniqueCarrier', 'Origin', 'Dest'];
const CONTINUOUS = ['CRSDepTime', 'CRSArrTime', 'CRSElapsedTime'];

/** Where the columns are in the form of the data that has no header. */
const POSITIONS = {
  DayofMonth: 0,
  DayOfWeek: 1,
  UniqueCarrier: 2,
  Origin: 6,
  Dest: 8,
  CRSDepTime: 9,
  DepDelay: 11,
  CRSArrTime: 12,
  CRSElapsedTime: 15,
};

/** Delays build up through the day, and are worse at two hubs and on three stormy days. */
function madeUpFlights() {
  const airports = ['ATL', 'BOS', 'DEN', 'DFW', 'EWR', 'JFK', 'LAX', 'MIA', 'ORD', 'PHX', 'SEA', 'SFO'];
  let state = 1;
  const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
  return Array.from({ length: 60_000 }, () => {
    const [day, hour, hours, Origin] = [1 + below(31), 5 + below(16), 1 + below(3), airports[below(12)]];
    const risk = hour - 4 + (['EWR', 'ORD'].includes(Origin) ? 25 : 0) + ([3, 6, 21].includes(day) ? 35 : 0);
    return {
      DayofMonth: day,
      DayOfWeek: 1 + (day % 7),
      UniqueCarrier: ['AA', 'DL', 'UA', 'WN'][below(4)],
      Origin,
      Dest: airports[below(12)],
      CRSDepTime: 100 * hour,
      CRSArrTime: 100 * (hour + hours),
      CRSElapsedTime: 60 * hours,
      DepDelay: below(100) < risk ? 41 + below(90) : below(30) - 10,
    };
  });
}

async function readFlights(session, file) {
  if (!file) return session.fromRows(madeUpFlights());
  const flights = await session.read.csv(file);
  if (flights.schema.has('DepDelay')) return flights;
  const { names } = flights.schema;
  return flights.select(...Object.entries(POSITIONS).map(([name, position]) => col(names[position]).alias(name)));
}

/** Flights with `features` and a `label` of 1 for a departure over 40 minutes late, split 70/30. */
export async function flightsToLearnFrom(session, file) {
  const flights = (await readFlights(session, file))
    .select(...CATEGORICAL, ...CONTINUOUS, col('DepDelay').gt(40).cast('double').alias('label'))
    .filter(col('label').isNotNull());
  // Most flights leave on time, so only some of those are kept.
  const onTime = flights.filter(col('label').equalTo(0)).sample(false, 0.15, 1);
  const balanced = await onTime.union(flights.filter(col('label').equalTo(1))).cache();

  const indexed = CATEGORICAL.map((name) => name.toLowerCase() + '_index');
  const features = new Pipeline({
    stages: [
      new StringIndexer({ inputCols: CATEGORICAL, outputCols: indexed }),
      new VectorAssembler({ inputCols: [...indexed, ...CONTINUOUS], outputCol: 'features', handleInvalid: 'skip' }),
    ],
  });
  return (await features.fit(balanced)).transform(balanced).select('features', 'label').randomSplit([0.7, 0.3], 1);
}
