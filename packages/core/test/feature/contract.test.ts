import { stageContract } from '../support/contract.js';
import { featureCases } from './cases.js';

for (const [name, featureCase] of Object.entries(featureCases)) stageContract(name, featureCase);
