/** An object with an entry for each item. Unlike Object.fromEntries, it keeps the type of the keys. */
export function recordOf<Item, Key extends string, Value>(
  items: readonly Item[],
  entry: (item: Item) => readonly [Key, Value],
): Record<Key, Value> {
  return Object.fromEntries(items.map(entry)) as Record<Key, Value>;
}
