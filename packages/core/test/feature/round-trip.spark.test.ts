import { sparkRoundTrips } from '../support/spark-round-trip.js';
import { featureCases } from './cases.js';

sparkRoundTrips(featureCases);
