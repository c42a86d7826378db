/** Indented JSON in which each list of numbers stays on one line. */
export function toJson(value: unknown): string {
  // A line break cannot occur inside a JSON string, so this never touches text.
  const text = JSON.stringify(value, null, 2).replace(
    /\[\n[-+\d.,enul\s]*\]/g,
    (list) => `[${list.slice(1, -1).trim().replace(/\s+/g, " ")}]`,
  );
  return `${text}\n`;
}
