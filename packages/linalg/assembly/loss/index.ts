// Losses of linear models and their gradients.
export { denseLoss } from './dense';
export { sparseLoss } from './sparse';
export { areBytes, fillStrips, planStrips, stripLoss, stripMoments } from './strips';
