// Small made-up versions of the files that the manual names.
const lines = (header, lineOf, count = 120) =>
  `${[...header, ...Array.from({ length: count }, (_, i) => lineOf(i))].join('\n')}\n`;

const leaves = (i) => (i % 3 === 0) !== (i % 11 === 0);
const day = (i) => `2024-03-${10 + (i % 20)} ${10 + (i % 13)}:30:00`;
const subscriber = (i) => `${['basic', 'plus', 'pro'][i % 3]},${20 + ((7 * i) % 60)},${day(i)}`;
const churn = lines(['plan,fee,called,Churn'], (i) => `${subscriber(i)},${leaves(i) ? 'Yes' : 'No'}`);
const unlabelled = lines(['plan,fee,called'], subscriber, 5);
const trips = lines(
  ['pickup,fare,distance,tip'],
  (i) => `${day(i)},${5 + (i % 30)},${1 + (i % 7)},${leaves(i) ? 0 : 2}`,
);
const pair = (i, separator) => [40 + (i % 11), (7 * i) % 19, 1 + (i % 5)].join(separator);

/** The text of each file, by its name. */
export const SAMPLE_FILES = {
  'churn.csv': churn,
  'march.csv': churn,
  'new.csv': unlabelled,
  'new-customers.csv': unlabelled,
  'churn.libsvm': lines([], (i) => `${Number(leaves(i))} 1:${i % 3} 2:${i % 7}`),
  'customers.csv': lines(
    ['age,spend,churned'],
    (i) => `${15 + (i % 50)},${30 * (i % 3) + (i % 7)},${Number(leaves(i))}`,
  ),
  'reviews.csv': lines(['text,label'], (i) => `a ${i % 2 ? 'great' : 'dull'} film of ${1990 + (i % 7)},${i % 2}`),
  'ratings.csv': lines(['userId,movieId,rating'], (i) => pair(i, ',')),
  'plays.tsv': lines(['userID\tartistID\tweight'], (i) => pair(i, '\t')),
  'sales.csv': 'shop;takings\nLyon;1.234,50\n',
  'trips-march.csv': trips,
  'trips-april.csv': trips,
};
