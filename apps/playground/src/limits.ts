/** The largest files that the page opens. It holds them whole, and copies them to its worker. */
const MOST_MEGABYTES = { table: 50, model: 300 } as const;

export const hasModelName = (name: string): boolean => /\.(safetensors|cbor)$/i.test(name);

/** Why the file is refused unread, if it is. */
export function sizeObjection({ name, size }: File): string | undefined {
  const most = MOST_MEGABYTES[hasModelName(name) ? 'model' : 'table'];
  if (size <= most * 1e6) return undefined;
  return `${name}: it is larger than the page's limit of ${most} MB. Use a part of it, or the thalweg command.`;
}

/** How many of a table's columns are offered in a list. */
export const MOST_LISTED_COLUMNS = 200;
