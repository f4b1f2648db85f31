import { setConnector } from '@kindling/engine';

// A local session loads nothing more of this package.
setConnector(async (url, session) => (await import('./spark-cluster.js')).SparkCluster.connect(url, session));

export { ConnectionError, SparkError } from './errors.js';
