// Losses of linear models and their gradients.
export { addBand, dealToBands } from './column-layout';
export { columnLoss, columnMoments, gather, scatterAdd } from './columns';
export { denseLoss } from './dense';
export { sparseLoss } from './sparse';
