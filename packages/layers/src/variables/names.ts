import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';

/** `true` if `Text` is one or more state variables end to end, and otherwise `never`. */
export type SpellsStates<Text extends string, State extends string> = Text extends State
  ? true
  : { [First in State]: Text extends `${First}${infer Rest}` ? SpellsStates<Rest, State> : never }[State];

/** The names that a type error offers in place of a wrong one. */
export type ExpectedQuantity<Name extends string, State extends string> = Name | State | `${Name}_${State}`;

/**
 * `Given`, if it is the variable `Name`, one of its state variables, or one of its derivatives, such as `qa_et`. Names
 * that are not literals are checked at run time alone.
 */
export type QuantityName<Given extends string, Name extends string, State extends string> = string extends
  | Given
  | Name
  | State
  ? Given
  : Given extends Name | State
    ? Given
    : Given extends `${Name}_${infer Text}`
      ? true extends SpellsStates<Text, State>
        ? Given
        : ExpectedQuantity<Name, State>
      : ExpectedQuantity<Name, State>;

/** A column of the points, or a derivative by the columns `by`, in ascending order. With none, it is the value. */
export type Quantity = { readonly column: number } | { readonly by: readonly number[] };

const IDENTIFIER = /^\p{ID_Start}\p{ID_Continue}*$/u;

function show(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value) : describeValue(value);
}

/** Two lists of state variables that spell the same text, if there are any: the test of Sardinas and Patterson. */
function findAmbiguity(states: readonly string[]): readonly (readonly string[])[] | undefined {
  // For each text that one list has beyond another, those lists. The loop also visits what it adds.
  const overhangs = new Map<string, readonly [ahead: string[], behind: string[]]>();
  const note = (overhang: string, ahead: string[], behind: string[]): void => {
    if (!overhangs.has(overhang)) overhangs.set(overhang, [ahead, behind]);
  };
  for (const long of states) {
    for (const short of states) {
      if (long !== short && long.startsWith(short)) note(long.slice(short.length), [long], [short]);
    }
  }
  for (const [overhang, [ahead, behind]] of overhangs) {
    for (const state of states) {
      if (state === overhang) return [ahead, [...behind, state]];
      if (overhang.startsWith(state)) note(overhang.slice(state.length), ahead, [...behind, state]);
      else if (state.startsWith(overhang)) note(state.slice(overhang.length), [...behind, state], ahead);
    }
  }
  return undefined;
}

/** Refuses names under which any quantity, of whatever order, could be read in two ways. */
export function requireNames(caller: string, name: string, states: readonly string[]): void {
  if (!Array.isArray(states) || states.length === 0) {
    throw new ThalwegError(
      `${caller}: states must be a list of one or more names, such as ['e', 't'], got ${show(states)}.`,
    );
  }
  for (const [label, text] of [
    ['name', name],
    ...Array.from(states, (state, i) => [`states[${i}]`, state]),
  ]) {
    if (typeof text === 'string' && IDENTIFIER.test(text)) continue;
    throw new ThalwegError(
      `${caller}: ${label} must be a letter and then letters, digits or underscores, got ${show(text)}.`,
    );
  }
  const repeated = states.find((state, i) => states.indexOf(state) !== i);
  if (repeated) throw new ThalwegError(`${caller}: states has ${show(repeated)} twice. Rename one.`);
  const clash = states.find((state) => state === name || state.startsWith(`${name}_`));
  if (clash) {
    throw new ThalwegError(
      `${caller}: the state variable ${show(clash)} reads as ${name} or a derivative of it. Rename one of them.`,
    );
  }
  const readings = findAmbiguity(states);
  if (readings) {
    const [first, second] = readings.map((reading) => reading.join(', '));
    throw new ThalwegError(
      `${caller}: the state variables are ambiguous: ${name}_${readings[0].join('')} could be the derivative by ` +
        `[${first}] or by [${second}]. Rename one of them.`,
    );
  }
}

/** What `given` stands for, among the names that {@link requireNames} let through. */
export function parseQuantity(
  caller: string,
  name: string,
  states: readonly string[],
  given: string,
): Quantity {
  if (given === name) return { by: [] };
  if (states.includes(given)) return { column: states.indexOf(given) };
  const known = `The state variables of ${name} are ${states.join(', ')}.`;
  if (typeof given !== 'string' || !given.startsWith(`${name}_`) || given === `${name}_`) {
    throw new ThalwegError(
      `${caller}: expected ${name}, a state variable or a derivative such as ${name}_${states[0]}, got ` +
        `${show(given)}. ${known}`,
    );
  }
  // The columns that spell the text up to each place that can be reached.
  const readings = new Map<number, number[]>([[name.length + 1, []]]);
  for (const [place, columns] of readings) {
    for (const [column, state] of states.entries()) {
      if (given.startsWith(state, place)) readings.set(place + state.length, [...columns, column]);
    }
  }
  const by = readings.get(given.length);
  if (by) return { by: by.toSorted((a, b) => a - b) };
  const unknown = given.slice(Math.max(...readings.keys()));
  throw new ThalwegError(`${caller}: unknown state variable at ${show(unknown)} in ${show(given)}. ${known}`);
}
