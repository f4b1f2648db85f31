import { stageContract } from '../support/contract.js';
import { LINEAR_STAGES } from './stages.js';

for (const [name, stage] of Object.entries(LINEAR_STAGES)) stageContract(name, stage);
