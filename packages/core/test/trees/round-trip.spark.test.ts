import { sparkRoundTrips } from '../support/spark-round-trip.js';
import { CATEGORICAL_CASE, SPARK_CASES } from './cases.js';

sparkRoundTrips({ ...SPARK_CASES, 'a forest on indexed categories': CATEGORICAL_CASE });
