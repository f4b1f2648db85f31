import { stageContract } from '../support/contract.js';
import { SECOND_ORDER_CASES, SPARK_CASES } from './cases.js';

for (const [name, own] of Object.entries({ ...SPARK_CASES, ...SECOND_ORDER_CASES })) {
  stageContract(name, { ...own, iterative: /Forest|GBT/.test(name) });
}
