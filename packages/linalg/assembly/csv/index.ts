// Kernels for tidy delimited text. Text needs 64 readable bytes after it and 16 before it.
export { copyCells, splitRows } from './cells';
export { fillTables, narrowToIntegers, parseNumbers } from './numbers';
