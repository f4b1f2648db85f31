// Losses of linear models and their gradients. Each reads its data once.
export { denseLoss } from './dense';
export { areBytes, renumber, sparseMoments } from './prepare';
export { fillCells, readCells, sparseLoss } from './sparse';
