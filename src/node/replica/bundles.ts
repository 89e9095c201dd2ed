/** Splits items, in order, into runs of limited count and size. One that is too large runs alone. */
export function* bundles(
  items: Iterable<Uint8Array>,
  maxCount: number,
  maxBytes: number,
): Generator<Uint8Array[], undefined> {
  let bundle: Uint8Array[] = [];
  let bytes = 0;
  for (const item of items) {
    if (bundle.length === maxCount || (bundle.length > 0 && bytes + item.length > maxBytes)) {
      yield bundle;
      [bundle, bytes] = [[], 0];
    }
    bundle.push(item);
    bytes += item.length;
  }
  if (bundle.length > 0) yield bundle;
}
