// Splits UTF-8 text at the JVM's white space, which is ASCII's alone, 16 bytes at a time.

/** The bytes from `at`, with zeros for any at or past `limit`, where memory may end. */
@inline function loadUpTo(at: usize, limit: usize): v128 {
  if (limit - at >= 16) return v128.load(at);
  let low: u64 = 0;
  let high: u64 = 0;
  for (let i: usize = 0; i < limit - at; i++) {
    const placed = (<u64>load<u8>(at + i)) << (<u64>((i & 7) << 3));
    if (i < 8) low |= placed;
    else high |= placed;
  }
  return i64x2.replace_lane(i64x2.splat(low), 1, high);
}

/** A bit for each byte that is a space or from 9 to 13. */
@inline function spacesIn(bytes: v128): i32 {
  const controls = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(9)), i8x16.splat(5));
  return i8x16.bitmask(v128.or(controls, i8x16.eq(bytes, i8x16.splat(32))));
}

/** The number of bytes of white space, or its complement (~count) if any byte is beyond ASCII. */
export function countSpaces(bytes: usize, length: i32): i32 {
  const limit = bytes + <usize>length;
  let seen = i8x16.splat(0);
  let count = 0;
  for (let at: usize = 0; at < <usize>length; at += 16) {
    const chunk = loadUpTo(bytes + at, limit);
    seen = v128.or(seen, chunk);
    count += popcnt(spacesIn(chunk));
  }
  return i8x16.bitmask(seen) == 0 ? count : ~count;
}

/**
 * Lower-cases ASCII and splits as Java's `split("\\s")`: empty words stay, but for those at the end, and "" is one
 * empty word. A null row has none. `letters` needs 16 spare bytes. Returns the number of words.
 */
export function splitWords(
  rowEnds: usize,
  wordEnds: usize,
  letters: usize,
  bytes: usize,
  offsets: usize,
  valid: usize,
  rows: i32,
): i32 {
  const limit = bytes + load<u32>(offsets + ((<usize>rows) << 2));
  let used: usize = 0;
  let words: usize = 0;
  store<i32>(rowEnds, 0);
  store<i32>(wordEnds, 0);
  for (let row: usize = 0; row < <usize>rows; row++) {
    let at = bytes + load<u32>(offsets + (row << 2));
    let end = bytes + load<u32>(offsets + (row << 2), 4);
    const isEmpty = at == end;
    while (end > at && spacesIn(v128.load8_splat(end - 1)) != 0) end--;
    if ((valid == 0 || load<u8>(valid + row) != 0) && (end > at || isEmpty)) {
      // Each turn copies 16 bytes, and keeps those before the first space.
      while (at < end) {
        const chunk = loadUpTo(at, limit);
        const capitals = i8x16.lt_u(i8x16.sub(chunk, i8x16.splat(65)), i8x16.splat(26));
        v128.store(letters + used, v128.or(chunk, v128.and(capitals, i8x16.splat(32))));
        const room = min<usize>(end - at, 16);
        const kept = min<usize>(<usize>ctz(spacesIn(chunk)), room);
        const ended = <usize>(kept < room);
        used += kept;
        store<i32>(wordEnds + (words << 2), <i32>used, 4);
        words += ended;
        at += kept + ended;
      }
      store<i32>(wordEnds + (++words << 2), <i32>used);
    }
    store<i32>(rowEnds + (row << 2), <i32>words, 4);
  }
  return <i32>words;
}
