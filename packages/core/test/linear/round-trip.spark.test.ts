import { sparkRoundTrips } from '../support/spark-round-trip.js';
import { LINEAR_STAGES } from './stages.js';

sparkRoundTrips(LINEAR_STAGES);
