// Local and distributed matrices, and the conversions between them.
//   node examples/matrices.js [file]
// A file's first three columns are taken as each entry's row, column and value.
import { CoordinateMatrix, Matrices, Session } from 'kindling-ml';

const sizeOf = async (matrix) => `${await matrix.numRows()} x ${await matrix.numCols()}`;

async function showConversions(matrix) {
  const indexed = matrix.toIndexedRowMatrix();
  console.log(`coordinate matrix: ${await sizeOf(matrix)}`);
  console.log(`indexed row matrix: ${await sizeOf(indexed)}`);
  console.log(`row matrix, without the empty rows: ${await sizeOf(indexed.toRowMatrix())}`);
}

async function showProduct(matrix) {
  const blocks = await matrix.toBlockMatrix().cache();
  await blocks.validate();
  const product = blocks.transpose().multiply(blocks);
  const small = (await product.numCols()) <= 1000;
  console.log(`A'A:\n${small ? await product.toLocalMatrix() : await sizeOf(product)}`);
}

const [path] = process.argv.slice(2);
const session = await Session.create();
if (path) {
  const table = await session.read.file(path);
  const [rowCol, columnCol, valueCol] = table.columns;
  const matrix = new CoordinateMatrix(await table.cache(), { rowCol, columnCol, valueCol });
  await showConversions(matrix);
  await showProduct(matrix);
} else {
  console.log(`dense, given a column at a time:\n${Matrices.dense(3, 2, [1, 3, 5, 2, 4, 6])}`);
  console.log(`sparse:\n${Matrices.sparse(3, 2, [0, 1, 3], [0, 2, 1], [9, 6, 8])}`);
  const matrixOf = (entries) =>
    new CoordinateMatrix(session.fromRows(entries.map(([i, j, value = 1]) => ({ i, j, value }))));
  await showConversions(
    matrixOf([
      [0, 1],
      [0, 2],
      [0, 3],
      [0, 4],
      [2, 3],
      [2, 4],
      [3, 4],
    ]),
  );
  await showProduct(
    matrixOf([
      [0, 0, 1.2],
      [1, 0, 2.1],
      [6, 1, 3.7],
    ]),
  );
}
await session.close();
