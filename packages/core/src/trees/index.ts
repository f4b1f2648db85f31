export * from './stages/boosted-trees.js';
export * from './stages/decision-tree.js';
export * from './stages/random-forest.js';
export { leftCategories, type Tree } from './structure/tree.js';
export { TreeEnsemble, type DebugStringOptions, type NamedImportance } from './tree-ensemble.js';
