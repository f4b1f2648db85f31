export { countTerms, storeCounts } from './counts';
export { hashTerms } from './murmur';
export { countSpaces, splitWords } from './words';
