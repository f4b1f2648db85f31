// Kernels of the tree learners. A "pair" is two statistics that are added together in one vector operation.
export * from './binning';
export * from './bounds';
export * from './gradients';
export * from './histogram';
export * from './predict';
export * from './rows';
