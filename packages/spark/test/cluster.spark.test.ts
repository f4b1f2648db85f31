// One file, so that there is one cluster. The failures come last, since they end by killing it.
import { describe } from 'vitest';
import { useCluster } from './cluster.js';
import { failureTests } from './on-cluster/failures.js';
import { fileTests } from './on-cluster/files.js';
import { jobTests } from './on-cluster/jobs.js';
import { planTests } from './on-cluster/plans.js';
import { stageTests } from './on-cluster/stages.js';

const fixture = useCluster();

describe('plans', () => planTests(fixture));
describe('files', () => fileTests(fixture));
describe('stages', () => stageTests(fixture));
describe('job files', () => jobTests(fixture));
describe('failures', () => failureTests(fixture));
