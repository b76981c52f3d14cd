/** Bitmaps as ext2 has them: the lowest bit of a byte comes first, and a set bit means taken. */

export function isSet(bitmap: Uint8Array, bit: number): boolean {
  return (bitmap[bit >> 3]! >> (bit & 7) & 1) === 1;
}

/** The first bit from `from` on that is `set`, or `end` if none before it is. */
export function findBit(bitmap: Uint8Array, set: boolean, from: number, end: number): number {
  const useless = set ? 0 : 0xff;
  for (let bit = from; bit < end; bit++) {
    if (bitmap[bit >> 3] === useless) bit |= 7;
    else if (isSet(bitmap, bit) === set) return bit;
  }
  return end;
}

export function fillBits(bitmap: Uint8Array, set: boolean, from: number, end: number): void {
  for (let bit = from; bit < end; bit++) {
    const wholeBytes = bit % 8 === 0 ? (end - bit) >> 3 : 0;
    if (wholeBytes > 0) {
      bitmap.fill(set ? 0xff : 0, bit >> 3, (bit >> 3) + wholeBytes);
      bit += wholeBytes * 8 - 1;
    } else if (set) bitmap[bit >> 3]! |= 1 << (bit & 7);
    else bitmap[bit >> 3]! &= ~(1 << (bit & 7));
  }
}

/** A bitmap block in which `size` things are free. The bits that stand for nothing are set. */
export function emptyBitmap(blockSize: number, size: number): Uint8Array {
  const bitmap = new Uint8Array(blockSize);
  fillBits(bitmap, true, size, blockSize * 8);
  return bitmap;
}

/** How many bits are clear. */
export function countFree(bitmap: Uint8Array): number {
  let free = 0;
  for (const byte of bitmap) {
    for (let clear = ~byte & 0xff; clear !== 0; clear &= clear - 1) free++;
  }
  return free;
}
