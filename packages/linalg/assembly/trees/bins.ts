/** The bin of a row, in a column of one or two bytes a row. */
@inline export function binAt(column: usize, row: usize, wide: bool): usize {
  return wide ? <usize>load<u16>(column + (row << 1)) : <usize>load<u8>(column + row);
}

@inline export function setBin(column: usize, row: usize, wide: bool, bin: usize): void {
  if (wide) store<u16>(column + (row << 1), <u16>bin);
  else store<u8>(column + row, <u8>bin);
}
