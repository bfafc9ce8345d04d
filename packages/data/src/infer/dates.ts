/** Which of day and month comes first in `01/02/2024`. */
export type DateOrder = 'dmy' | 'mdy';

/**
 * How a cell reads as a date:
 * - `date`: the same under either order, like `2024-02-01` or `1 Feb 2024`.
 * - `dmy`, `mdy`: a date under that order only, like `13/02/2024`.
 * - `dayOrMonth`: a different date under each, like `01/02/2024`.
 */
export type DateSpelling = 'date' | DateOrder | 'dayOrMonth';

export const dateSpellings: readonly DateSpelling[] = ['date', 'dmy', 'mdy', 'dayOrMonth'];

const millisecondsPerDay = 86_400_000;

const monthNames = 'january february march april may june july august september october november december';
const months = new Map(
  monthNames
    .split(' ')
    .flatMap((name, index) => [name, name.slice(0, 3)].map((spelling) => [spelling, index + 1] as const)),
).set('sept', 9);

const weekday = String.raw`(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?`;
const year = String.raw`(?<year>\d{4}|\d\d)`;
const day = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?`;
const monthName = String.raw`(?<month>[a-z]{3,9})\.?`;
const clock = String.raw`(?<hour>\d\d?):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d(?:[.,]\d{1,9})?))?(?:\s?(?<half>[ap])\.?m\.?)?`;
const zone = String.raw`(?: ?(?:z|utc|gmt))?(?: ?(?<sign>[+-])(?<zoneHour>[01]\d)(?::?(?<zoneMinute>[0-5]\d))?)?`;

/** `first` and `other` are the day and the month, in an order that the form does not tell. */
const forms = [
  String.raw`(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?|[a-z]{3,9})\k<mark>(?<day>\d\d?)`,
  String.raw`(?<first>\d\d?)(?<mark>[-/])(?<other>\d\d?)\k<mark>${year}`,
  String.raw`(?<first>\d\d?)\. ?(?<other>\d\d?)\. ?(?<year>\d{4})`,
  // Without its zeros, this would be a version number.
  String.raw`(?<first>\d\d)\.(?<other>\d\d)\.(?<year>\d\d)`,
  `${weekday}${day}[-/ ]?${monthName},?[-/ ]?${year}`,
  `${weekday}${monthName}[- ]${day},?[- ]${year}`,
  String.raw`(?<year>\d{4})[年년] ?(?<month>\d\d?)[月월] ?(?<day>\d\d?)[日일]`,
].map((form) => new RegExp(`^${form}(?:(?:t|,? {1,2}| at )${clock}${zone})?$`, 'i'));

type Fields = Readonly<Record<string, string | undefined>>;

function fieldsOf(text: string): Fields | undefined {
  if (text.length < 6 || text.length > 64 || !/\d\d/.test(text)) return undefined;
  for (const form of forms) {
    const match = form.exec(text);
    if (match) return match.groups;
  }
  return undefined;
}

/** Two digits stand for 1969 to 2068, as in POSIX. */
function fullYear(digits = ''): number {
  const value = Number(digits);
  return digits.length > 2 ? value : value + (value < 69 ? 2000 : 1900);
}

function timeOfDay({ hour, minute, second = '0', half, sign, zoneHour, zoneMinute = '0' }: Fields): number {
  if (hour === undefined) return 0;
  if (Number(hour) > (half ? 12 : 23)) return Number.NaN;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  const offset = sign ? Number(`${sign}1`) * (60 * Number(zoneHour) + Number(zoneMinute)) : 0;
  const microseconds = Math.round(1e6 * Number(second.replace(',', '.')));
  return 60_000 * (60 * hours + Number(minute) - offset) + microseconds / 1000;
}

function instantOf(fields: Fields, order: DateOrder): number {
  const { first, other } = fields;
  const monthText = fields.month ?? (order === 'dmy' ? other : first) ?? '';
  const month = Number(monthText) || (months.get(monthText.toLowerCase()) ?? 0);
  const dayOfMonth = Number(fields.day ?? (order === 'dmy' ? first : other));
  const date = new Date(0);
  const midnight = date.setUTCFullYear(fullYear(fields.year), month - 1, dayOfMonth);
  return date.getUTCMonth() === month - 1 ? midnight + timeOfDay(fields) : Number.NaN;
}

const shortestMonths = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const plainIso = /^\d{4}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\dZ?)?$/;

function pairAt(text: string, at: number): number {
  return 10 * (text.charCodeAt(at) - 0x30) + text.charCodeAt(at + 1) - 0x30;
}

/** A short cut for the commonest form. It leaves leap days, and all else, to `forms`. */
export function isoInstant(text: string): number | undefined {
  if (text.length < 10 || !plainIso.test(text)) return undefined;
  const century = pairAt(text, 0);
  const month = pairAt(text, 5);
  const day = pairAt(text, 8);
  if (century === 0 || month < 1 || month > 12 || day < 1 || day > shortestMonths[month - 1])
    return undefined;
  const seconds = text.length > 10 ? 3600 * pairAt(text, 11) + 60 * pairAt(text, 14) + pairAt(text, 17) : 0;
  return Date.UTC(100 * century + pairAt(text, 2), month - 1, day) + 1000 * seconds;
}

/** Nothing if `text` is no date, or names a day that does not exist. */
export function dateSpellingOf(text: string): DateSpelling | undefined {
  if (isoInstant(text) !== undefined) return 'date';
  const fields = fieldsOf(text);
  if (!fields) return undefined;
  const dayFirst = instantOf(fields, 'dmy');
  const monthFirst = fields.first === undefined ? dayFirst : instantOf(fields, 'mdy');
  if (Number.isNaN(dayFirst)) return Number.isNaN(monthFirst) ? undefined : 'mdy';
  if (Number.isNaN(monthFirst)) return 'dmy';
  return dayFirst === monthFirst ? 'date' : 'dayOrMonth';
}

/** Milliseconds since 1970, or NaN if `text` is no date under `order`. A time with no zone is taken as UTC. */
export function readDate(text: string, order: DateOrder): number {
  const instant = isoInstant(text);
  if (instant !== undefined) return instant;
  const fields = fieldsOf(text);
  return fields ? instantOf(fields, order) : Number.NaN;
}

/** ISO 8601 in UTC, with no more decimals than it needs. Midnight is just its day, unless `withTime`. */
export function formatDate(instant: number, withTime = false): string {
  const whole = Math.floor(instant);
  const text = new Date(whole).toJSON();
  if (text === null) return String(instant);
  if (!withTime && instant % millisecondsPerDay === 0) return text.slice(0, text.indexOf('T'));
  const microseconds = Math.min(999, Math.round(1000 * (instant - whole)));
  if (microseconds > 0) return `${text.slice(0, -1)}${String(microseconds).padStart(3, '0')}Z`;
  return text.replace('.000Z', 'Z');
}
