// Products of blocks of doubles. Pointers are byte offsets; counts and strides are elements.
export { addOuterProducts, mirrorUpper, multiplyPanels, packPanels } from './dense';
export { multiplyVector, addTransposedProduct } from './vector';
export { addSparseGramian, addSparseProduct, addSparseTransposedProduct } from './sparse';
